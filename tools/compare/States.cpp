#include "compare/States.h"

#include "impact/baseline/GlobalState.h"

namespace impact {

/// For each event, the context of its thread's next observable one, or 0.
static std::vector<format::ContextIndex> nextContexts(const Run &Done) {
  std::vector<format::ContextIndex> Upcoming, Next(Done.Events.size());
  for (const format::ThreadRecord &Thread : Done.Threads)
    Upcoming.push_back(
        Thread.State == format::ThreadRecord::Blocked ? Thread.Where : 0);
  for (const RunFinding &Found : Done.Findings)
    if (Found.Kind == format::FindingKind::Deadlock)
      for (format::Party Stuck : Found.Parties)
        Upcoming[Stuck.Thread] = Stuck.Where;
  for (size_t Index = Done.Events.size(); Index-- > 0;)
    if (const format::Event &Step = Done.Events[Index];
        baseline::isObservable(Step.What))
      Next[Index] = std::exchange(Upcoming[Step.Thread], Step.Where);
  return Next;
}

void forEachState(const Run &Done, const std::vector<format::ContextKey> &Keys,
                  absl::FunctionRef<void(const GlobalState &)> Visit) {
  std::vector<format::ContextIndex> Next = nextContexts(Done);
  std::vector<uint64_t> Terms(Done.Threads.size());
  uint64_t Sum = 0;
  for (uint32_t Index = 0; Index < Done.Events.size(); ++Index) {
    const format::Event &Step = Done.Events[Index];
    if (!baseline::isObservable(Step.What))
      continue;
    format::ThreadName Name = Done.Threads[Step.Thread].Name;
    auto MoveTo = [&](format::ContextIndex Where, bool After) {
      uint64_t Term = Step.What == format::Action::Finish
                          ? 0
                          : baseline::threadTerm(Name, Keys[Where], After);
      Sum += Term - std::exchange(Terms[Step.Thread], Term);
      Visit({baseline::stateHash(Sum, Name, Step.State), Step.Thread, Where,
             After, Index + 1});
    };
    MoveTo(Step.Where, true);
    if (Next[Index])
      MoveTo(Next[Index], false);
  }
}

std::vector<format::ContextKey> ownKeys(const Run &Done) {
  std::vector<format::ContextKey> Keys;
  Keys.reserve(Done.Contexts.size());
  for (const format::Context &Each : Done.Contexts)
    Keys.push_back(Each.Key);
  return Keys;
}

StateSet::StateSet(const RuntimeOptions &Options)
    : Recipe(baseline::stateRecipe(Options.StateParts.value().c_str(),
                                   Options.StateGlobals.value().c_str())) {
  auto Shape = baseline::BloomShape::sizedFor(Options.StateCapacity.value(),
                                              Options.StateError.value());
  Words.resize(Shape.Words);
  Set = {Words.data(), Shape};
}

StateSet::StateSet(const baseline::BloomSet &Stored, uint64_t Recipe)
    : Words(Stored.bits(), Stored.bits() + Stored.shape().Words),
      Set(Words.data(), Stored.shape()), Recipe(Recipe) {}

void StateSet::add(const Run &Done, uint64_t RunNumber) {
  uint64_t Count = count();
  forEachState(Done, ownKeys(Done), [&](const GlobalState &State) {
    Count += Set.insert(State.Hash);
  });
  if (Count == count())
    return;
  // Keep one point for each 0.5% more runs; a plot cannot show finer steps.
  if (Curve.size() >= 2 && RunNumber * 200 < Curve.end()[-2].Run * 201)
    Curve.pop_back();
  Curve.push_back({RunNumber, Count});
}

} // namespace impact
