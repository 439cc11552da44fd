#include "observe/Observers.h"

namespace impact::rt {

#define IMPACT_OBSERVER(Name) extern const Observer Name;
#include "observe/Observers.def"
#undef IMPACT_OBSERVER

ObserverCalls AtPoints, Elsewhere;

namespace {

constexpr const Observer *AllObservers[] = {
#define IMPACT_OBSERVER(Name) &Name,
#include "observe/Observers.def"
#undef IMPACT_OBSERVER
};

Vector<const Observer *> ActiveObservers;

void subscribe(ObserverCalls &Calls, const Observer &Subscriber) {
  if (Subscriber.Before)
    Calls.Before.push(Subscriber.Before);
  if (Subscriber.After)
    Calls.After.push(Subscriber.After);
}

} // namespace

void startObservers() {
  for (const Observer *Candidate : AllObservers) {
    Observer::Interest Wants = Candidate->Start();
    if (Wants == Observer::Interest::None)
      continue;
    ActiveObservers.push(Candidate);
    subscribe(AtPoints, *Candidate);
    if (Wants == Observer::Interest::Everything)
      subscribe(Elsewhere, *Candidate);
  }
}

void setObserving(const Observer &Subscriber) {
  Observer::Interest Wants = Subscriber.Start();
  if (Wants == Observer::Interest::Everything)
    return;
  AtPoints.Before.eraseValue(Subscriber.Before);
  AtPoints.After.eraseValue(Subscriber.After);
  if (Wants == Observer::Interest::Points)
    subscribe(AtPoints, Subscriber);
}

void endObservers() {
  for (const Observer *Active : ActiveObservers)
    if (Active->End)
      Active->End();
}

void tellObserversOfReuse(uintptr_t Start, size_t Size) {
  for (const Observer *Active : ActiveObservers)
    if (Active->Unmapped)
      Active->Unmapped(Start, Size);
}

void tellObserversOfFork() {
  for (const Observer *Active : ActiveObservers)
    if (Active->Forked)
      Active->Forked();
}

} // namespace impact::rt
