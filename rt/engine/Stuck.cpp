#include "engine/Stuck.h"

#include "engine/Spin.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

constexpr uint32_t MostStacksInReport = 24;

/// Where `Holder` took what `Waiter` waits for; 0 if it does not have it.
ContextIndex takenAt(const Thread &Holder, const Thread &Waiter) {
  const Operation &Next = Waiter.Next;
  if (!format::isLockAcquisition(Next.What))
    return 0;
  for (const HeldLock &Held : Holder.Held)
    if (Held.Lock == Next.Sync &&
        !(Held.Shared && Next.What == Action::LockShared))
      return Held.Where;
  return 0;
}

bool waitsFor(const Thread &Waiter, const Thread &Other) {
  return Waiter.Next.What == Action::Join ? Waiter.Next.Peer == &Other
                                          : takenAt(Other, Waiter) != 0;
}

void describeWait(TextBuffer &Out, const Thread &Waiter,
                  const Vector<Thread *> &Blocked) {
  const Operation &Next = Waiter.Next;
  Out << "  The " << ThreadLabel{Waiter.Index} << " waits ";
  if (Next.What == Action::Join)
    Out << "to join " << ThreadLabel{static_cast<ThreadIndex>(Next.Object)};
  else if (format::isLockAcquisition(Next.What))
    Out << "for the lock " << ObjectLabel{Next.Object};
  else if (Next.What == Action::Wake && Next.Object)
    Out << "for a signal on " << ObjectLabel{Next.Object};
  else if (Next.What == Action::Take)
    Out << "for the semaphore " << ObjectLabel{Next.Object};
  else if (Next.What == Action::Leave)
    Out << "at the barrier " << ObjectLabel{Next.Object};
  else
    Out << "in " << calleeName(Next.Where);

  if (format::isLockAcquisition(Next.What) && Next.Sync->Depth > 0) {
    Actor Holder = Next.Sync->Holder;
    Out << ", held by ";
    if (Holder.Thread == Waiter.Index)
      Out << "itself";
    else
      Out << ThreadLabel{Holder.Thread};
    if (Evidence->Threads[Holder.Thread].State ==
        format::ThreadRecord::Finished)
      Out << ", which has ended,";
    Out << " since " << PlaceLabel{Holder.Where};
  } else {
    for (const Thread *Reader : Blocked)
      if (ContextIndex Since = takenAt(*Reader, Waiter))
        Out << ", held for reading by " << ThreadLabel{Reader->Index}
            << " since " << PlaceLabel{Since};
  }
  Out << ":\n";
  printStack(Out, Next.Where);
}

/// A join is seldom the cause, and a lock most often.
int blame(const Thread &Waiter) {
  return format::isLockAcquisition(Waiter.Next.What) ? 0
         : Waiter.Next.What == Action::Join          ? 2
                                                     : 1;
}

} // namespace

void keepCircularWaiters(Vector<Thread *> &Blocked) {
  for (uint32_t Before = 0; Before != Blocked.size();) {
    Before = Blocked.size();
    for (uint32_t Index = Before; Index-- > 0;) {
      bool Stuck = false;
      if (blame(*Blocked[Index]) != 1)
        for (const Thread *Other : Blocked)
          Stuck = Stuck || waitsFor(*Blocked[Index], *Other);
      if (!Stuck)
        Blocked.erase(&Blocked[Index]);
    }
  }
}

void reportDeadlock(const Vector<Thread *> &Blocked) {
  Report Deadlock(FindingKind::Deadlock);
  uint32_t Listed = 0;
  for (int Rank = 0; Rank <= 2; ++Rank)
    for (const Thread *Waiter : Blocked) {
      if (blame(*Waiter) != Rank)
        continue;
      Deadlock.addParty({Waiter->Index, Waiter->Next.Where});
      if (++Listed <= MostStacksInReport)
        describeWait(Deadlock.Text, *Waiter, Blocked);
    }
  if (Listed > MostStacksInReport)
    Deadlock.Text << "  " << Listed - MostStacksInReport
                  << " more threads wait.\n\n";
  if (Deadlock.isNew())
    Deadlock.submit();
}

void reportLivelock() {
  Report Livelock(FindingKind::Livelock);
  Vector<ContextIndex> Loop;
  Vector<Thread *> Blocked;
  for (const Contender *Who : Contenders) {
    Loop.clear();
    listSpinningContexts(*Who, Loop);
    if (Loop.empty()) {
      Blocked.push(Who->Self);
      continue;
    }
    // The earliest context, wherever in its loop the thread happens to stand.
    ContextIndex Head = Loop[0];
    for (ContextIndex Where : Loop)
      Head = min(Head, Where);
    Livelock.addParty({Who->Self->Index, Head});
    Livelock.Text << "  The " << ThreadLabel{Who->Self->Index}
                  << " spins, and no thread changes anything:\n";
    for (ContextIndex Where : Loop)
      Livelock.Text << "    " << describe(context(Where).What) << " at "
                    << PlaceLabel{Where} << "\n";
    printStack(Livelock.Text, Head);
  }
  for (uint32_t Index = 0; Index < min(Blocked.size(), MostStacksInReport);
       ++Index)
    describeWait(Livelock.Text, *Blocked[Index], Blocked);
  Livelock.Text
      << "  If the loop does end, raise the option livelock_steps.\n\n";
  if (Livelock.isNew())
    Livelock.submit();
  dieOfFinding();
}

} // namespace impact::rt
