// The memory of all tasks, and the list of those that live. Thread-safe.
#ifndef IMPACT_RT_MODEL_TASKTABLE_H
#define IMPACT_RT_MODEL_TASKTABLE_H

#include "impact/format/Evidence.h"
#include "model/Task.h"
#include "platform/SharedArray.h"
#include "platform/SpinLock.h"

namespace impact::rt {

class TaskTable {
public:
  /// For tasks that live, or that have ended and may still be joined. There are
  /// fewer if address space is limited. The first call fixes the number.
  uint32_t maxRows();

  /// `Parent` is null for the main thread and for an adopted one. `Role` is
  /// where it was started. `Prepare` runs before other threads can see the
  /// task.
  Task &add(Task *Parent, ContextIndex Role, void (*Prepare)(Task &));
  /// The task has ended, or will never run.
  void remove(Task &Ended);
  /// Nobody will refer to the task again. Hold `Lock`.
  void recycle(Task &Ended) { Spare.push(&Ended); }

  /// In order of creation. Hold `Lock` while other threads run.
  const Vector<Task *> &live() const { return Live; }
  /// All rows lie below this.
  uint32_t rowsInUse() const { return loadRelaxed(RowsUsed); }
  bool hasEnded(ThreadIndex Index) const {
    return Records[Index].State == format::ThreadRecord::Finished;
  }

  /// Makes all of a task's memos miss.
  void forgetMemos(Task &Self);
  /// Tasks that never run at once can share one context cache, and so touch
  /// fewer pages. This applies to the tasks that are added later.
  void shareContextCache(bool Shares) { SharesCache = Shares; }

  SpinLock Lock;
  /// By index: what the driver and the reports know of every task of the run.
  SharedArray<format::ThreadRecord> Records;

private:
  Task &takeRow();
  void giveContextCache(Task &Added);

  Vector<Task *> Live, Spare;
  uint32_t MaxRows = 0, RowsUsed = 0, TasksWithoutParent = 0;
  uint64_t SaltsUsed = 0;
  bool SharesCache = false;
  ContextCache *SharedCache = nullptr;
};

extern TaskTable Tasks;

inline format::ThreadRecord &recordOf(const Task &Of) {
  return Tasks.Records[Of.Index];
}

/// One `T` for each row of the task table, which never moves. It starts zeroed,
/// and a later task inherits it: reset it at the Start event.
template <typename T> class PerTask {
public:
  void start() {
    if (Front)
      return;
    Front = allocateZeroed<T>(FrontRows);
    Rest = static_cast<T *>(reserve(Tasks.maxRows() * sizeof(T)));
  }
  T &operator[](const Task &Of) const { return atRow(Of.Row); }
  T &atRow(uint32_t Row) const { return (Row < FrontRows ? Front : Rest)[Row]; }

private:
  /// A small program's items share pages with the runtime's other data.
  static constexpr uint32_t FrontRows = sizeof(T) <= 512 ? 8 : 0;
  T *Front = nullptr, *Rest = nullptr;
};

} // namespace impact::rt

#endif
