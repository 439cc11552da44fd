// The one choice point. Whenever a serial run could go more than one way, the
// Execution offers the alternatives to a Policy, and records its answer.
#ifndef IMPACT_RT_POLICY_POLICY_H
#define IMPACT_RT_POLICY_POLICY_H

#include "impact/format/Choice.h"
#include "model/RunState.h"
#include "platform/Allocated.h"
#include "platform/FunctionRef.h"
#include "platform/Span.h"

namespace impact::rt {

using format::AnswerKind;
using format::ChoiceKind;

/// Whether a policy may pick a task.
enum class Offer : uint8_t {
  No,
  Yes,
  /// Yes, and no further policy may keep it back: it has a signal to handle, or
  /// a replay needs it to run.
  Due,
};

/// An open decision. format::ChoiceKind lists the questions.
struct Choice {
  ChoiceKind Kind;
  const RunState &Run;
  /// The task that has come to this choice. Null if it has just ended.
  Task *Current;
  /// The alternatives are those of `Tasks` that are on offer. They are tested
  /// one by one, so that a step which keeps its task need not look at the rest.
  Span<Task *const> Tasks;
  FunctionRef<Offer(Task &)> OfferOf;

  /// NextTask: it was asked already at this scheduling point.
  bool IsRepeat = false;
  /// NextTask: a review is due. One comes every thousand steps, for the rules
  /// that would be too costly to check at each.
  bool IsReview = false;
  /// Stall: whether a sleep, timeout or timer is to end some time; the task
  /// whose wait is the next to end, or null for a timer; whether that is a
  /// timeout, and not a sleep or a periodic timer; and whether max_delay lets
  /// the clock jump there although tasks could run.
  bool HasDeadline = false;
  Task *NextToWake = nullptr;
  bool NextIsTimeout = false;
  bool MayPassTime = false;
  /// Stall: a client may send a further request at any moment.
  bool MayGetRequest = false;
  /// An outer policy may have made a task due. It must set this if so.
  bool PolicyMakesDue = false;

  bool offers(Task &Each) const { return OfferOf(Each) != Offer::No; }
  bool offersAny() const {
    for (Task *Each : Tasks)
      if (offers(*Each))
        return true;
    return false;
  }
  bool isDue(Task &Each) const {
    return (PolicyMakesDue || loadRelaxed(Each.Schedule.HasSignals)) &&
           OfferOf(Each) == Offer::Due;
  }

  /// The same choice with other offers, for passing on to another policy.
  Choice withOffers(FunctionRef<Offer(Task &)> Narrower) const {
    Choice Narrowed = *this;
    Narrowed.OfferOf = Narrower;
    return Narrowed;
  }
};

struct Answer {
  AnswerKind What = AnswerKind::Decline;
  Task *Who = nullptr;
  /// StoreToRead: one of the ages in the `Offers` of the task's `Next`.
  uint8_t Age = 0;

  /// Declines if `Picked` is null.
  static Answer pick(Task *Picked) {
    return {Picked ? AnswerKind::Pick : AnswerKind::Decline, Picked};
  }
  /// Declines if `Age` is 0.
  static Answer readAtAge(Task *Reader, unsigned Age) {
    return Age == 0
               ? Answer{}
               : Answer{AnswerKind::Pick, Reader, static_cast<uint8_t>(Age)};
  }
};

/// A task's visit to the header of a loop. See __impact_loop.
struct LoopHeader {
  /// An address on the stack, the same for all the loops of one call; and how
  /// many calls deep that is.
  uintptr_t Frame;
  uint64_t Calls;
  uint64_t State;
  uint32_t Depth;
  bool IsEntry, IsWholeState;

  bool isOfSameLoop(const LoopHeader &Other) const {
    return Frame == Other.Frame && Depth == Other.Depth;
  }
};

/// Only the thread that has the turn calls a policy. To write a new one, derive
/// from Picker.
class Policy : public Allocated {
public:
  virtual ~Policy() = default;

  virtual Answer choose(const Choice &Open) = 0;
  /// For how many further steps it would go on picking the task that it has
  /// just picked, unless that blocks, yields, begins to spin or comes to a
  /// hold.
  virtual uint64_t stepsLeftInSlice(const RunState &) { return 0; }

  virtual void admitted(Task & /*Newcomer*/) {}
  virtual void withdrawn(Task & /*Gone*/) {}
  /// The task stands before its `Next`, at a scheduling point.
  virtual void arrived(const RunState &, Task &) {}
  /// It stands there again, after a signal handler.
  virtual void returned(Task &) {}
  /// The task has done the event of its scheduling point.
  virtual void completed(const RunState &, Task &, const Operation &) {}
  /// These two reach only the outermost policy. The task has run code without
  /// hooks, which the memory model counts as a fence; it has come to a loop.
  virtual void passedUnseenCode(Task &) {}
  virtual void reachedLoopHeader(const RunState &, Task &, const LoopHeader &) {
  }
  /// The plan no longer applies, as in the child of a fork.
  virtual void leavePlan() {}

  /// The step of the plan's script that the task's next event is, or null.
  virtual const format::ScriptStep *stepOf(const Task &) { return nullptr; }
  /// Whether a script is being followed, and has not come to its end.
  virtual bool hasStepsLeft() { return false; }
};

/// A policy that narrows some choices and leaves the rest to an inner one,
/// which it owns. An override of a notice, such as arrived(), must call the
/// inner policy too. stepsLeftInSlice() is not passed on by default, so no step
/// is skimmed unless every wrapper allows it.
class PolicyWrapper : public Policy {
public:
  explicit PolicyWrapper(Policy *Inner) : Inner(*Inner) {}
  ~PolicyWrapper() override { delete &Inner; }

  void admitted(Task &Newcomer) override { Inner.admitted(Newcomer); }
  void withdrawn(Task &Gone) override { Inner.withdrawn(Gone); }
  void arrived(const RunState &Run, Task &Who) override {
    Inner.arrived(Run, Who);
  }
  void returned(Task &Who) override { Inner.returned(Who); }
  const format::ScriptStep *stepOf(const Task &Who) override {
    return Inner.stepOf(Who);
  }
  bool hasStepsLeft() override { return Inner.hasStepsLeft(); }
  void completed(const RunState &Run, Task &Who,
                 const Operation &Done) override {
    Inner.completed(Run, Who, Done);
  }
  void leavePlan() override { Inner.leavePlan(); }

protected:
  Policy &Inner;
};

inline constexpr uint64_t Unranked = UINT64_MAX;

/// The task on offer with the lowest rank; `Chance` breaks ties. A task that is
/// `Unranked` is passed over. Returns null if all are.
template <typename RankFunction>
Task *pickLowestRank(const Choice &Open, Random &Chance, RankFunction RankOf) {
  Task *Chosen = nullptr;
  uint64_t Lowest = Unranked, Ties = 0;
  for (Task *Each : Open.Tasks) {
    uint64_t Rank = RankOf(*Each);
    if (Rank == Unranked || Rank > Lowest || !Open.offers(*Each))
      continue;
    Ties = Rank < Lowest ? 1 : Ties + 1;
    Lowest = Rank;
    if (Chance.below(Ties) == 0)
      Chosen = Each;
  }
  return Chosen;
}

} // namespace impact::rt

#endif
