// The option `strengthen`, by which the driver tries a repair without a
// rebuild. Its items are SITE/ORDER/STRONG in hexadecimal. An atomic operation
// or a fence at that site, or in a call from it, gets at least that order. With
// STRONG 1, a compare-exchange no longer fails spuriously.
#ifndef IMPACT_RT_ENGINE_MEMORY_STRENGTHENING_H
#define IMPACT_RT_ENGINE_MEMORY_STRENGTHENING_H

#include "model/Task.h"

namespace impact::rt {

struct Strengthening {
  format::MemoryOrder Order;
  bool IsStrong;
};

class Strengthenings {
public:
  void read(const char *Option);
  bool empty() const { return BySite.size() == 0; }
  /// For the atomic operation in the task's `Next`.
  void applyToAtomic(Task &Self) const;
  void applyToFence(Operation &Fence) const;

private:
  Strengthening at(ContextIndex Where) const;

  HashMap<Strengthening> BySite;
};

} // namespace impact::rt

#endif
