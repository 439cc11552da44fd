// The tasks and places that an option such as noise_at restricts a feature to.
// start() gives up on a bad value; contains() is thread-safe.
#ifndef IMPACT_RT_MODEL_OPTIONS_SELECTION_H
#define IMPACT_RT_MODEL_OPTIONS_SELECTION_H

#include "model/Contexts.h"

namespace impact::rt {

/// Thread numbers joined by +, or "all".
class ThreadSelection {
public:
  void start(const char *Option, const char *Value);
  bool contains(ThreadIndex Index) const;

private:
  /// Null for all.
  const char *Numbers = nullptr;
};

/// FUNCTION, FILE, FILE/LINE or @SITE, joined by +; or "all". An event is
/// selected if any frame of its context matches.
class PlaceSelection {
public:
  void start(const char *Option, const char *Value);
  bool contains(ContextIndex Where) const {
    if (!Verdicts)
      return true;
    if (loadRelaxed(Verdicts[Where]) == Unknown)
      storeRelaxed(Verdicts[Where], search(Where) ? Inside : Outside);
    return loadRelaxed(Verdicts[Where]) == Inside;
  }

private:
  enum : uint8_t { Unknown, Inside, Outside };
  bool search(ContextIndex Where) const;

  const char *Names = nullptr;
  /// By context; null for "all".
  uint8_t *Verdicts = nullptr;
};

} // namespace impact::rt

#endif
