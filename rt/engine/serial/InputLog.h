// The inputs of a serial run: see impact/format/Input.h. It records them for
// the driver, or in a replay hands out the saved ones.
//
// A thread that has lost the turn may still call add(), finish() and take().
#ifndef IMPACT_RT_ENGINE_SERIAL_INPUTLOG_H
#define IMPACT_RT_ENGINE_SERIAL_INPUTLOG_H

#include "model/DriverLink.h"
#include "model/Task.h"
#include "platform/HashMap.h"

#include <csignal>

namespace impact::rt {

using format::Input;
using format::InputKind;

class InputLog {
public:
  /// Until this is called, and without a driver, the log does nothing.
  void start(uint64_t MostBytes);
  bool isOn() const { return Records || Repeats; }
  /// Whether calls to the outside are answered from a saved run.
  bool repeatsCalls() const { return RepeatsCalls; }

  // Recording.

  /// Notes that a call has begun. Returns null if the log does not record, or
  /// is full.
  Input *add(Task &Self, InputKind Kind, int Descriptor);
  /// Makes room for the data of a call that has returned. Returns null if there
  /// is none, and the call then stays unfinished.
  char *makeRoom(Input &Call, size_t Size) const;
  static void finish(Input &Call, long Result, uint64_t Now);

  // Replaying.

  /// The task's next saved call, if it is this one. Otherwise the task has gone
  /// beyond the saved run, or has left it.
  const Input *take(Task &Self, InputKind Kind, int Descriptor);
  /// Tells the driver that a thread has made this call in place of `Saved`.
  static void noteMismatch(const Input &Saved, InputKind Kind, int Descriptor);

  // Inputs that are no more than a number. These return what the program is to
  // see: the real value, or in a replay the saved one.

  /// `Real` is from any of the virtual clocks.
  uint64_t showReading(Task &Self, uint64_t Real, uint64_t Now);
  /// The saved reading that showReading() is about to give, or null.
  const Input *peekReading(Task &Self) const;
  /// `Owner` is the process that the ID is asked about.
  int showId(Task &Self, InputKind Kind, format::ProcessName Owner, int Real);

  /// In a replay, the program knows the process or thread `Real` as `Shown`.
  void pairIds(int Real, int Shown);
  /// These leave an ID that is in no pair as it is.
  int shownId(int Real) const { return lookUp(ShownIds, Real); }
  int realId(int Shown) const { return lookUp(RealIds, Shown); }
  /// For the argument of kill and waitpid, where below -1 it names a group.
  int realTarget(int Shown) const {
    return Shown < -1 ? -realId(-Shown) : realId(Shown);
  }
  bool isShownId(int Shown) const { return Shown > 0 && RealIds.find(Shown); }

  // Signals from other processes. Only those of the searched process are
  // inputs, since only it has a script that says where they come.

  void addSignal(Task &Self, const siginfo_t &Signal, uint64_t Now);
  /// The saved signal that the task's next handler is for, or null.
  const Input *peekSignal(const Task &Self) const;
  siginfo_t takeSignal(const Task &Self);

  // Turns: see TurnPolicy.

  Input *addTurn(const Task &Who, uint64_t Now);
  const Input *peekTurn() const;
  /// Goes on to the input that follows `Saved` in its queue.
  void pass(const Input &Saved);

private:
  static int lookUp(const HashMap<int> &Pairs, int Id) {
    const int *Found = Id > 0 ? Pairs.find(Id) : nullptr;
    return Found ? *Found : Id;
  }
  Input *add(const Input &Begun);
  const Input *peek(const Input &Like) const;

  bool Records = false, Repeats = false, RepeatsCalls = false;
  uint64_t MostBytes = 0;
  /// The saved inputs form queues: see queueOf(). By queue, 1 + the index of
  /// its next input; and by input, the same for the one after it.
  HashMap<uint32_t> Heads;
  Vector<uint32_t> Successors;
  HashMap<int> ShownIds, RealIds;
};

extern InputLog Inputs;

} // namespace impact::rt

#endif
