#include "model/Thread.h"

#include "model/options/Options.h"
#include "observe/report/Report.h"

namespace impact::rt {

IMPACT_THREAD_LOCAL Thread *CurrentThread;
bool Serial;

namespace {

SpinLock ThreadsLock;
Vector<Thread *> LiveThreads;
Vector<Thread *> SpareThreads;
uint32_t SeatsUsed;
uint32_t Orphans;
/// Threads that take turns can share one, and touch fewer pages.
ContextCache *SerialCache;

Thread &takeRecord() {
  if (SpareThreads.empty()) {
    if (SeatsUsed == MaxSeats)
      giveUp("over a million threads have ended without a join or a detach");
    auto *Fresh = allocateZeroed<Thread>();
    Fresh->Seat = SeatsUsed++;
    return *Fresh;
  }
  Thread &Spare = *SpareThreads.back();
  SpareThreads.pop();
  Thread Reset{};
  Reset.Seat = Spare.Seat;
  Reset.Clock = Spare.Clock;
  Reset.Clock.clear();
  Reset.Held = Spare.Held;
  Reset.Held.clear();
  Reset.Cache = Spare.Cache;
  return Spare = Reset;
}

} // namespace

void forgetMemos(Thread &Self) {
  static uint64_t Salts;
  Self.Salt += format::scramble(fetchAdd(Salts, 1) + 1);
}

Thread &addThread(Thread *Parent, ContextIndex Role) {
  format::ThreadRecord *Record =
      claim(Evidence->Threads, Evidence->ThreadsCount);
  if (!Record)
    giveUp("the program has started over four million threads");
  Locked Guard(ThreadsLock);
  Thread &Added = takeRecord();
  if (Serial && !SerialCache)
    SerialCache = allocateZeroed<ContextCache>();
  if (Serial)
    Added.Cache = SerialCache;
  else if (!Added.Cache || Added.Cache == SerialCache)
    Added.Cache = allocateZeroed<ContextCache>();

  uint64_t Name =
      Parent ? format::combine(Parent->record().Name, Parent->Children++)
             : format::combine(0, Orphans++);
  *Record = {max(static_cast<format::ThreadName>(Name), 1U),
             Parent ? Parent->Index : 0,
             Role,
             0,
             0,
             format::ThreadRecord::Running};
  Added.Index = Record - Evidence->Threads;
  Added.Chance = Random(Options.RandomSeed.Value, Name);
  forgetMemos(Added);
  LiveThreads.push(&Added);
  return Added;
}

void removeLiveThread(Thread &Ended) {
  Locked Guard(ThreadsLock);
  Ended.record().State = format::ThreadRecord::Finished;
  LiveThreads.eraseValue(&Ended);
}

uint32_t seatsInUse() { return loadRelaxed(SeatsUsed); }

void recycleThread(Thread &Ended) { SpareThreads.push(&Ended); }

const Vector<Thread *> &liveThreads() { return LiveThreads; }
SpinLock &threadsLock() { return ThreadsLock; }

} // namespace impact::rt
