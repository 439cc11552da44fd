#include "observe/report/Stuck.h"

#include "model/WaitFor.h"
#include "observe/report/DescribeMemory.h"
#include "platform/Owned.h"

namespace impact::rt {
namespace {

constexpr uint32_t MostStacksInReport = 24;

void describeHolder(Report &Into, const Task &Waiter, const char *Held,
                    EventOrigin Holder) {
  Into.Blocked.push({Waiter.Next, {Holder.Thread, Holder.Where}});
  TextBuffer &Out = Into.Text << Held;
  if (Holder.Thread == Waiter.Index)
    Out << "itself";
  else
    Out << ThreadLabel{Holder.Thread};
  if (Tasks.hasEnded(Holder.Thread))
    Out << ", which has ended,";
  Out << " since " << PlaceLabel{Holder.Where};
}

/// Says who keeps the task from the lock that it waits for.
void describeHolders(Report &Into, const Task &Waiter,
                     const Vector<Task *> &Others) {
  const SyncObject *Wanted = Waiter.Next.Sync;
  if (Wanted->Lock.Depth > 0)
    return describeHolder(Into, Waiter, ", held by ", Wanted->Lock.Holder);
  for (const Task *Reader : Others)
    if (ContextIndex Since = blockingAcquisition(*Reader, Waiter))
      describeHolder(Into, Waiter, ", held for reading by ",
                     {Reader->Index, Since});
  for (const Task *Writer : Others)
    if (waitsBehindWriter(Waiter, *Writer)) {
      Into.Blocked.push({Waiter.Next, {Writer->Index, Writer->Next.Where}});
      Into.Text << ", to read it. The lock prefers writers, and "
                << ThreadLabel{Writer->Index} << " already waits to write";
      return;
    }
}

void describeWait(Report &Into, const Task &Waiter,
                  const Vector<Task *> &Others) {
  const Operation &Next = Waiter.Next;
  ObjectLabel Object{Next.Object, Next.Where};
  TextBuffer &Out = Into.Text << "  The " << labelOf(Waiter) << " waits ";
  if (Next.What == Action::Join)
    Out << "to join " << ThreadLabel{static_cast<ThreadIndex>(Next.Object)};
  else if (format::isLockAcquisition(Next.What))
    Out << "for the lock " << Object;
  else if (Next.What == Action::Wake && Next.Object)
    Out << "for a signal on " << Object;
  else if (Next.What == Action::Take)
    Out << "for the semaphore " << Object;
  else if (Next.What == Action::Leave)
    Out << "at the barrier " << Object;
  else
    Out << "in " << calleeName(Next.Where);

  uint32_t Records = Into.Blocked.size();
  if (format::isLockAcquisition(Next.What))
    describeHolders(Into, Waiter, Others);
  if (Into.Blocked.size() == Records)
    Into.Blocked.push({Next, {}});
  Out << ":\n";
  printStack(Out, Next.Where);
}

/// Lower ranks are listed first. A wait for a lock is most often the cause of a
/// deadlock, above all if the waiter holds a lock too. A join seldom is.
constexpr int LastRank = 3;
int rankInReport(const Task &Waiter) {
  if (format::isLockAcquisition(Waiter.Next.What))
    return Waiter.Held.empty() ? 1 : 0;
  return Waiter.Next.What == Action::Join ? LastRank : 2;
}

/// Calls `Describe` for each task, by rank. The driver gets the records of all,
/// and the text has the first few stacks.
template <typename Function>
void describeByRank(Report &Into, const Vector<Task *> &Listed,
                    Function Describe) {
  uint32_t Count = 0;
  Report Unprinted(Into.kind());
  for (int Rank = 0; Rank <= LastRank; ++Rank)
    for (const Task *Each : Listed)
      if (rankInReport(*Each) == Rank)
        Describe(++Count <= MostStacksInReport ? Into : Unprinted, *Each);
  for (const format::BlockedThread &Record : Unprinted.Blocked)
    Into.Blocked.push(Record);
  if (Count > MostStacksInReport)
    Into.Text << "  " << Count - MostStacksInReport
              << " more threads wait.\n\n";
}

} // namespace

void describeDeadlock(Report &Into, const Vector<Task *> &Blocked) {
  describeByRank(Into, Blocked, [&](Report &Part, const Task &Waiter) {
    Into.addParty({Waiter.Index, Waiter.Next.Where});
    describeWait(Part, Waiter, Blocked);
  });
}

void reportDeadlock(const Vector<Task *> &Blocked) {
  Report Deadlock(FindingKind::Deadlock);
  describeDeadlock(Deadlock, Blocked);
  if (Deadlock.isNew())
    Deadlock.submit();
}

void describeLivelock(Report &Into, const Vector<Task *> &All,
                      LoopLister ListLoop) {
  OwnedVector<ContextIndex> Loop;
  OwnedVector<Task *> Blocked;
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
    Into.addParty({Who->Index, Head});
    Into.Text << "  The " << labelOf(*Who)
              << " spins, and no thread changes anything:\n";
    for (ContextIndex Where : Loop)
      Into.Text << "    " << describe(context(Where).What) << " at "
                << PlaceLabel{Where} << "\n";
    printStack(Into.Text, Head);
  }
  describeTasks(Into, Blocked);
}

void describeTasks(Report &Into, const Vector<Task *> &Listed) {
  describeByRank(Into, Listed, [&](Report &Part, const Task &Each) {
    if (Into.kind() == FindingKind::Timeout)
      Into.addParty({Each.Index, Each.Next.Where});
    if (Each.Schedule.Waiting.IsWaiting)
      return describeWait(Part, Each, Listed);
    Part.Text << "  The " << labelOf(Each) << " runs, and was last seen at:\n";
    printStack(Part.Text, Each.Next.Where);
  });
}

} // namespace impact::rt
