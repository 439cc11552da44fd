#include "observe/report/Stuck.h"

#include "model/WaitFor.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

constexpr uint32_t MostStacksInReport = 24;

void describeHolder(TextBuffer &Out, const Task &Waiter, EventOrigin Holder) {
  if (Holder.Thread == Waiter.Index)
    Out << "itself";
  else
    Out << ThreadLabel{Holder.Thread};
  if (Tasks.hasEnded(Holder.Thread))
    Out << ", which has ended,";
  Out << " since " << PlaceLabel{Holder.Where};
}

/// Says who keeps the task from the lock that it waits for.
void describeHolders(TextBuffer &Out, const Task &Waiter,
                     const Vector<Task *> &Blocked) {
  const SyncObject *Wanted = Waiter.Next.Sync;
  if (Wanted->Lock.Depth > 0)
    return describeHolder(Out << ", held by ", Waiter, Wanted->Lock.Holder);
  for (const Task *Reader : Blocked)
    if (ContextIndex Since = blockingAcquisition(*Reader, Waiter))
      describeHolder(Out << ", held for reading by ", Waiter,
                     {Reader->Index, Since});
  for (const Task *Writer : Blocked)
    if (waitsBehindWriter(Waiter, *Writer)) {
      Out << ", to read it. The lock prefers writers, and "
          << ThreadLabel{Writer->Index} << " already waits to write";
      return;
    }
}

void describeWait(TextBuffer &Out, const Task &Waiter,
                  const Vector<Task *> &Blocked) {
  const Operation &Next = Waiter.Next;
  Out << "  The " << labelOf(Waiter) << " waits ";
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

  if (format::isLockAcquisition(Next.What))
    describeHolders(Out, Waiter, Blocked);
  Out << ":\n";
  printStack(Out, Next.Where);
}

/// Lower ranks are listed first. A wait for a lock is most often the cause of a
/// deadlock, and a join seldom is.
int rankInReport(const Task &Waiter) {
  return format::isLockAcquisition(Waiter.Next.What) ? 0
         : Waiter.Next.What == Action::Join          ? 2
                                                     : 1;
}

} // namespace

void reportDeadlock(const Vector<Task *> &Blocked) {
  Report Deadlock(FindingKind::Deadlock);
  uint32_t Listed = 0;
  for (int Rank = 0; Rank <= 2; ++Rank)
    for (const Task *Waiter : Blocked) {
      if (rankInReport(*Waiter) != Rank)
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

void reportLivelock(
    const Vector<Task *> &All,
    FunctionRef<void(const Task &, Vector<ContextIndex> &)> ListLoop) {
  Report Livelock(FindingKind::Livelock);
  Vector<ContextIndex> Loop;
  Vector<Task *> Blocked;
  for (Task *Who : All) {
    Loop.clear();
    ListLoop(*Who, Loop);
    if (Loop.empty()) {
      Blocked.push(Who);
      continue;
    }
    // Name the loop by its earliest context, so that the finding does not
    // depend on where in the loop the task has stopped.
    ContextIndex Head = Loop[0];
    for (ContextIndex Where : Loop)
      Head = min(Head, Where);
    Livelock.addParty({Who->Index, Head});
    Livelock.Text << "  The " << labelOf(*Who)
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
}

} // namespace impact::rt
