#include "policy/WeakReadPolicy.h"

#include "policy/HoldPolicy.h"

namespace impact::rt {

static uint64_t visitKey(const Task &Who, ContextIndex Where) {
  return uint64_t{Who.Index} << 32 | Where;
}

WeakReadPolicy::WeakReadPolicy(Policy *Inner,
                               Span<const format::WeakRead> Wanted)
    : PolicyWrapper(Inner), Wanted(Wanted), Made(Wanted.size()) {}

void WeakReadPolicy::leavePlan() {
  Wanted = {};
  Inner.leavePlan();
}

void WeakReadPolicy::completed(const RunState &Run, Task &Who,
                               const Operation &Done) {
  for (const format::WeakRead &Each : Wanted)
    if (matchesPlace(Each.At, Who, Done.Where)) {
      ++Visits[visitKey(Who, Done.Where)];
      break;
    }
  Inner.completed(Run, Who, Done);
}

bool WeakReadPolicy::isDue(uint32_t Index, const Task &Who) {
  const format::WeakRead &Rule = Wanted[Index];
  return Made[Index] < Rule.Times &&
         matchesPlace(Rule.At, Who, Who.Next.Where) &&
         Visits[visitKey(Who, Who.Next.Where)] + 1 >= Rule.At.Occurrence;
}

Answer WeakReadPolicy::choose(const Choice &Open) {
  bool AsksAge = Open.Kind == ChoiceKind::StoreToRead;
  if (!AsksAge && Open.Kind != ChoiceKind::SpuriousFailure)
    return Inner.choose(Open);
  for (uint32_t Index = 0; Index < Wanted.size(); ++Index) {
    uint32_t Limit = Wanted[Index].Age;
    unsigned Age = format::oldestOnOffer(Open.Current->Next.Offers, Limit);
    if ((AsksAge ? Age > 0 : Limit == 0) && isDue(Index, *Open.Current)) {
      ++Made[Index];
      return AsksAge ? Answer::readAtAge(Open.Current, Age)
                     : Answer::pick(Open.Current);
    }
  }
  return Inner.choose(Open);
}

} // namespace impact::rt
