#include "SimulatedRun.h"

#include <algorithm>
#include <stdexcept>

namespace impact::rt::test {
namespace {

/// A letter's context has the letter's code as its index.
ContextIndex contextOf(char Letter) {
  static format::Context Nodes[128];
  static uint32_t Count;
  if (Count == 0) {
    Contexts.Nodes = {Nodes, Count};
    Contexts.start();
    while (Contexts.Nodes.push({.Key = format::scramble(Count)})) {
    }
  }
  return Letter;
}

bool mayBlock(const Operation &Step) {
  return Step.What == Action::Lock || Step.What == Action::Wake;
}

bool loopsOnFlag(const Operation &Step) {
  return Step.What == Action::AtomicLoad ||
         (Step.What == Action::Write && Step.Object != 0);
}

} // namespace

SimulatedRun::SimulatedRun(Program Code, PickerKind Picker, uint64_t Seed) {
  setDefaults(Given);
  Given.Picker = Picker;
  Given.RandomSeed = {Seed};
  for (std::vector<Instruction> &Own : Code) {
    SimulatedTask &Added = AllTasks.emplace_back();
    Added.Code = std::move(Own);
    Added.Row = Added.Index = AllTasks.size() - 1;
    Added.Name = Added.Index + 1;
    Added.Chance = Random(Seed, 100 + Added.Index);
  }
}

format::EventMatch SimulatedRun::at(char Letter, uint32_t Occurrence) {
  return {context(contextOf(Letter)).Key, 0, Occurrence};
}

void SimulatedRun::follow(const std::string &Order,
                          const std::string &TimedOut) {
  // A task's steps must be adjacent, so steps are not in the order of events.
  std::vector<uint32_t> StepAt(Order.size());
  for (const SimulatedTask &Each : AllTasks) {
    auto First = static_cast<uint32_t>(ScriptSteps.size());
    for (uint32_t Position = 0; Position < Order.size(); ++Position)
      for (const Instruction &Own : Each.Code)
        if (Own.Letter == Order[Position]) {
          StepAt[Position] = ScriptSteps.size();
          bool Fails = TimedOut.find(Own.Letter) != std::string::npos;
          ScriptSteps.push_back({.Where = at(Own.Letter).Where,
                                 .FirstPrerequisite = Position - 1,
                                 .PrerequisiteCount = Position > 0,
                                 .Position = Position,
                                 .What = Own.What,
                                 .Flags = uint8_t(Fails ? Event::Failed : 0)});
        }
    ScriptThreads.push_back(
        {Each.Name, First, uint32_t(ScriptSteps.size()) - First});
  }
  // Each step's one prerequisite is the event before it.
  Prerequisites = StepAt;
}

PlanView SimulatedRun::planView() {
  HoldOutcomes.resize(Holds.size());
  return {.Holds = Holds,
          .HoldOutcomes = HoldOutcomes.data(),
          .ScriptThreads = ScriptThreads,
          .ScriptSteps = ScriptSteps,
          .ScriptPrerequisites = Prerequisites,
          .Followed = {&DivergedStep, &DivergedAt},
          .Choices = PlannedChoices};
}

void SimulatedRun::announce(SimulatedTask &Who) {
  const Instruction &Next = Who.Code[Who.Position];
  Who.Next = makeOperation(Next.What, Next.Object);
  Who.Next.Where = contextOf(Next.Letter);
  Who.Next.Sync = &Objects[Next.Object];
  Who.Pending = true;

  uint64_t Deadline =
      Next.Nanoseconds == Never ? Never : Run->clock().now() + Next.Nanoseconds;
  Who.Until = {.Deadline = Deadline};
  if (Next.What == Action::Lock) {
    Who.Until.Subject = Who.Next.Sync;
    Who.Until.IsOver = [](const Wait &Until) {
      return static_cast<const SyncObject *>(Until.Subject)->Lock.Depth == 0;
    };
  } else if (Next.What == Action::Wake && Next.Object != 0) {
    Who.Sleeper = {&Who};
    Who.Sleeper.join(Who.Next.Sync->Queue);
    Who.Until = Who.Sleeper.untilWoken(Deadline, Wait::MayEndSpuriously);
  }
  Run->arrive(Who);
  beginWait(Who);
}

void SimulatedRun::beginWait(SimulatedTask &Who) {
  Run->beginWait(Who, mayBlock(Who.Next) ? &Who.Until : nullptr);
}

bool SimulatedRun::perform(SimulatedTask &Who, WaitResult Result) {
  Instruction &Own = Who.Code[Who.Position];
  Operation &Step = Who.Next;
  Events.push_back({Own.Letter, Run->clock().now(), Result});
  Step.Changed = Step.What != Action::AtomicLoad;
  if (Step.What == Action::Lock) {
    Step.Sync->Lock.Depth = 1;
    Who.Held.push({.Lock = Step.Sync, .Where = Step.Where});
  } else if (Step.What == Action::Unlock) {
    Step.Sync->Lock.Depth = 0;
    Who.Held.pop();
  } else if (Step.What == Action::AtomicStore) {
    Flags.insert(Step.Object);
  } else if (Step.What == Action::Wake) {
    Who.Sleeper.leave();
  }
  Who.Pending = false;
  Who.LatestObject = Step.Object;
  Run->complete(Who, Step);
  if (Step.What == Action::Signal || Step.What == Action::Broadcast)
    Run->wake(Who, Step, Step.What == Action::Signal ? 1 : UINT32_MAX,
              UINT32_MAX);
  return loopsOnFlag(Step) ? Flags.contains(Step.Object) : --Own.Repeats == 0;
}

/// Accounts for the time since the last call, in which only `Worker` has done
/// something. It asks the Execution for nothing but the time.
void SimulatedRun::measureDelays(const Task *Worker) {
  uint64_t Now = Run->clock().now(), Longest = 0;
  for (SimulatedTask &Each : AllTasks) {
    if (Each.Position == Each.Code.size())
      continue;
    uint64_t Since = max(Each.ReadyAt, MeasuredAt);
    if (&Each != Worker && Since < Now && !loopsOnFlag(Each.Next)) {
      Each.Delay += Now - Since;
      Longest = max(Longest, Now - Since);
    }
    LongestDelay = max(LongestDelay, Each.Delay);
    const Wait &Until = Each.Until;
    bool IsBlocked = mayBlock(Each.Next) && Until.Deadline > Now &&
                     !(Until.IsOver && Until.IsOver(Until));
    Each.ReadyAt = IsBlocked ? Until.Deadline : Now;
    if (IsBlocked)
      Each.Delay = 0;
  }
  TotalDelay += Longest;
  MeasuredAt = Now;
}

/// Takes a task that has been picked to its next scheduling point. Returns false if
/// it has ended instead.
bool SimulatedRun::step(SimulatedTask &Who) {
  WaitResult Result{};
  if (!Run->endWait(Who, Result)) {
    beginWait(Who);
    return true;
  }
  measureDelays(nullptr);
  if (perform(Who, Result) && ++Who.Position == Who.Code.size()) {
    Run->withdraw(Who);
    return false;
  }
  announce(Who);
  return true;
}

SimulatedRun &SimulatedRun::run(Policy *Chooser) {
  Run = std::make_unique<Execution>(
      Chooser ? Chooser : makePolicy(Given, planView(), World), World, Given,
      SharedArray(Choices->Items, Choices->Count), Summary);
  for (SimulatedTask &Each : AllTasks)
    Run->admit(Each);
  if (TimerPeriod != 0)
    Run->setTimer(Timer, TimerPeriod, TimerPeriod);
  for (SimulatedTask &Each : AllTasks)
    announce(Each);
  measureDelays(nullptr);
  for (Task *Current = nullptr;
       !Run->state().Tasks.empty() && (Current = Run->next(Current));) {
    bool GoesOn = step(static_cast<SimulatedTask &>(*Current));
    measureDelays(Current);
    if (!GoesOn)
      Current = nullptr;
  }
  return *this;
}

std::string SimulatedRun::order() const {
  std::string Letters;
  for (const Done &Each : Events)
    Letters += Each.Letter;
  return Letters;
}

const SimulatedRun::Done &SimulatedRun::first(char Letter) const {
  size_t Position = order().find(Letter);
  if (Position == std::string::npos)
    throw std::logic_error(std::string("there was no event ") + Letter);
  return Events[Position];
}

std::vector<format::ChoiceRecord> SimulatedRun::choices() const {
  return {Choices->Items, Choices->Items + Choices->Count};
}

} // namespace impact::rt::test
