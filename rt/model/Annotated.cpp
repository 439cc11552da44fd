#include "model/Annotated.h"

#include "platform/Sorting.h"
#include "platform/TextView.h"

namespace impact::rt {

constinit AnnotatedFacts Annotated;

const char *AnnotatedFacts::keep(const char *Text) {
  if (!Text)
    return nullptr;
  constexpr size_t Longest = 200;
  TextView Given(Text, strnlen(Text, Longest));
  Locked Guard(Lock);
  const char *&Kept = Texts[format::hashBytes(Text, Given.Size) | 1];
  if (!Kept) {
    char *Copy = Given.copy();
    for (char *Letter = Copy; *Letter; ++Letter)
      *Letter = static_cast<unsigned char>(*Letter) < ' ' ? ' ' : *Letter;
    Kept = Copy;
  }
  return Kept;
}

void AnnotatedFacts::markBenign(uintptr_t Start, size_t Size) {
  Locked Guard(Lock);
  Range Added{Start, saturatingAdd(Start, Size)};
  uint32_t Index = partitionPoint(
      Benign, [&](const Range &Each) { return Each.End < Added.Start; });
  for (; Index < Benign.size() && Benign[Index].Start <= Added.End;
       Benign.erase(&Benign[Index]))
    Added = {min(Added.Start, Benign[Index].Start),
             max(Added.End, Benign[Index].End)};
  insertAt(Benign, Index, Added);
}

bool AnnotatedFacts::isBenign(uintptr_t Address) {
  Locked Guard(Lock);
  uint32_t Index = partitionPoint(
      Benign, [&](const Range &Each) { return Each.End <= Address; });
  return loadRelaxed(AllRacesAreBenign) ||
         (Index < Benign.size() && Benign[Index].Start <= Address);
}

void AnnotatedFacts::setType(uintptr_t Object, const ObjectType *Type) {
  Locked Guard(Lock);
  if (Object != 0 && Type)
    Types[Object] = Type;
}

const ObjectType *AnnotatedFacts::typeOf(uintptr_t Object) {
  Locked Guard(Lock);
  const ObjectType **Found = Types.find(Object);
  return Found ? *Found : nullptr;
}

void AnnotatedFacts::setName(ThreadIndex Thread, const char *Name) {
  const char *Kept = keep(Name);
  Locked Guard(Lock);
  Names[Thread + 1] = Kept;
}

const char *AnnotatedFacts::nameOf(ThreadIndex Thread) {
  Locked Guard(Lock);
  const char **Found = Names.find(Thread + 1);
  return Found ? *Found : nullptr;
}

} // namespace impact::rt
