// The record of a decision that a serial run left to its policy.
#ifndef IMPACT_FORMAT_CHOICE_H
#define IMPACT_FORMAT_CHOICE_H

#include "impact/format/Event.h"

namespace impact::format {

enum class ChoiceKind : uint8_t {
  /// Which enabled task runs next.
  NextTask,
  /// A task has just been picked for the first time, and has come to its Start
  /// event. Whether it goes straight on, without another NextTask.
  GoOnFromStart,
  /// The policy has declined NextTask. Whether a task that spins takes a turn.
  NextSpinner,
  /// The policy has declined every enabled task, or there is none. It may still
  /// change something before time passes or the run counts as stuck.
  Stall,
  /// Which of the waiters on a condition variable or futex a signal wakes.
  WaiterToWake,
  /// Whether a timed wait that begins now may end while other tasks can run,
  /// as far as max_delay allows.
  EarlyTimeout,
  /// Whether a condition wait that begins now may end without a signal.
  SpuriousWakeup,
  /// Whether the next timer fires now, while tasks can run, as far as max_delay
  /// allows.
  EarlyTimer,
  /// Another process has sent a signal. Which task handles it now; if none
  /// does, it is offered again at every step.
  SignalTaker,
  /// Which store an atomic read sees. To decline is to read the newest.
  StoreToRead,
  /// Whether a weak compare-exchange fails, although it could succeed.
  SpuriousFailure,
};

enum class AnswerKind : uint8_t {
  /// None of the tasks on offer; to a question of yes or no, no.
  Decline,
  /// This task; to a question of yes or no, yes.
  Pick,

  // Only for a Stall.

  /// The policy has stopped keeping back a task, or all: ask NextTask again.
  Retry,
  /// Let time pass until the next sleep, timeout or timer ends. Only if the
  /// choice says that it may.
  PassTime,
  /// Give the world outside the process up to a millisecond of real time.
  AwaitOutside,
};

struct ChoiceRecord {
  ChoiceKind Kind;
  AnswerKind Answer;
  /// StoreToRead: how many newer stores the read misses.
  uint16_t Age;
  /// 1 + the index of the thread that the answer names, or 0.
  uint32_t Thread;
};

} // namespace impact::format

#endif
