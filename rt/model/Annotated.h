// What the program has said of its memory and its threads. Thread-safe.
#ifndef IMPACT_RT_MODEL_ANNOTATED_H
#define IMPACT_RT_MODEL_ANNOTATED_H

#include "model/EventOrigin.h"
#include "platform/HashMap.h"
#include "platform/Vector.h"

namespace impact::rt {

/// A kind of object that a library has registered.
struct ObjectType {
  const char *Name;
  /// Words of the library's own for a race on one, or null.
  const char *Header;
};

class AnnotatedFacts {
public:
  /// A copy of the text that lasts as long as the process, and prints on one
  /// line.
  const char *keep(const char *Text);

  void markBenign(uintptr_t Start, size_t Size);
  /// Whether the program has asked not to hear of races on this byte.
  bool isBenign(uintptr_t Address);
  bool AllRacesAreBenign = false;

  void setType(uintptr_t Object, const ObjectType *Type);
  /// These two return null if the program has not said.
  const ObjectType *typeOf(uintptr_t Object);
  const char *nameOf(ThreadIndex Thread);
  void setName(ThreadIndex Thread, const char *Name);

  SpinLock Lock;

private:
  struct Range {
    uintptr_t Start, End;
  };
  /// Sorted, and apart from each other.
  Vector<Range> Benign;
  HashMap<const ObjectType *> Types;
  HashMap<const char *> Names, Texts;
};

extern AnnotatedFacts Annotated;

} // namespace impact::rt

#endif
