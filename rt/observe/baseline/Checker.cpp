#include "observe/baseline/Checker.h"

#include "impact/baseline/Store.h"
#include "model/options/Items.h"
#include "model/options/Options.h"
#include "observe/baseline/BaselineIndex.h"
#include "observe/baseline/ThisRun.h"
#include "observe/report/Describe.h"
#include "observe/states/GlobalStates.h"

#include <new>

namespace impact::rt {
namespace {

constexpr uint64_t MostPrinted = 20, MostLastStates = 1000;

/// Never freed: threads may look at it while the process exits.
baseline::File *Reference;
bool ComparesStates;

SpinLock LastStatesLock;
/// A ring of the steps to the latest states.
Vector<StateStep> LastStates;
uint64_t StatesSeen, NewStates;

void openReport(TextBuffer &Out, const char *Kind) {
  Out << "WARNING: Impact: new behaviour: " << Kind
      << " (seed=" << Options.RandomSeed.Value << ")\n";
}

void closeReport(TextBuffer &Out, const char *Kind, ContextIndex Where) {
  Out << "SUMMARY: Impact: new " << Kind << " " << PlaceLabel{Where} << "\n";
  Locked Guard(reportLock());
  printLog(Out);
}

void printParty(TextBuffer &Out, const char *Lead, ContextIndex Where) {
  const format::Context &Leaf = context(Where);
  Out << "  " << Lead << describe(Leaf.What);
  if (Leaf.ObjectName)
    Out << " of " << Evidence->Text + Leaf.ObjectName;
  Out << " at " << PlaceLabel{Where} << "\n";
  printStack(Out, Where);
}

void printBehaviour(const format::Behaviour &Shown) {
  // What comes before the first event, and what stands for it if there is none.
  static constexpr const char *Relations[][2] = {
      {"saw the ", "saw the initial value"},
      {"came next after another thread's ", ""},
      {"was due at the same time as another thread's ", ""},
      {"was done under the ", ""},
      {"was done under the ", "was done without a lock"},
      {"", "failed or timed out"}};
  const auto &Relation = Relations[static_cast<int>(Shown.Kind)];
  TextBuffer Out;
  openReport(Out, describe(Shown.Kind));
  printParty(Out, "The ", Shown.Second);
  if (Shown.First)
    printParty(Out, Relation[0], Shown.First);
  else
    Out << "  " << Relation[1] << "\n\n";
  closeReport(Out, describe(Shown.Kind), Shown.Second);
}

uint64_t printNewBehaviours() {
  uint32_t Listed = loadAcquire(Evidence->BehavioursCount);
  ThisRun Current;
  BaselineIndex Known(Reference->contents(), Current.View);
  uint64_t Count = 0;
  for (uint32_t Index = 0; Index < Listed; ++Index)
    if (const format::Behaviour &Each = Evidence->Behaviours[Index];
        Known.isNew(Each.Kind, context(Each.First).Key,
                    context(Each.Second).Key,
                    Each.Flags & format::Behaviour::SameThread) &&
        ++Count <= MostPrinted)
      printBehaviour(Each);
  return Count;
}

/// All that follow the first new state are new for its sake, so it alone is
/// told.
void checkState(uint64_t Hash, StateStep Step) {
  bool IsNew = !Reference->contents().States.contains(Hash);
  Locked Guard(LastStatesLock);
  LastStates[StatesSeen++ % LastStates.size()] = Step;
  if (!IsNew || NewStates++ > 0)
    return;
  TextBuffer Out;
  openReport(Out, "state");
  for (uint64_t Number =
           StatesSeen - min<uint64_t>(StatesSeen, LastStates.size());
       Number < StatesSeen; ++Number) {
    StateStep Earlier = LastStates[Number % LastStates.size()];
    Out << "  State " << Number + 1 << ": " << ThreadLabel{Earlier.Thread}
        << (Earlier.After ? " after its " : " before its ")
        << describe(context(Earlier.Where).What) << " at "
        << PlaceLabel{Earlier.Where} << "\n";
  }
  closeReport(Out, "state", Step.Where);
}

void summariseCheck() {
  const baseline::Contents &Stored = Reference->contents();
  uint64_t Count =
      ComparesStates ? loadRelaxed(NewStates) : printNewBehaviours();
  TextBuffer Out;
  if (ComparesStates && Stored.States.tooFull())
    Out << "Impact: the baseline's set of states is too full to trust; record "
           "it anew with a larger state_capacity\n";
  if (Count > 0)
    Out << "Impact: new " << (ComparesStates ? "states" : "behaviours") << ": "
        << Count << ". Runs in " << Options.Baseline << ": "
        << Stored.Counts.Runs << ", of which the last "
        << Stored.Counts.QuietRuns
        << " added nothing. `impact diff` tells changes from luck.\n";
  if (Out.size() > 0)
    printLog(Out);
}

Observer::Interest startChecking() {
  ComparesStates = Item(Options.Compare).is("states");
  if (!ComparesStates && !Item(Options.Compare).is("behaviours"))
    refuseValue("compare", Options.Compare, "behaviours or states");
  if (!*Options.Baseline || Driven)
    return Observer::Interest::None;
  Reference = new (allocate(sizeof(baseline::File))) baseline::File;
  refuseProblem(Options.Baseline, Reference->load(Options.Baseline));
  if (!isRelated(Reference->contents(), ThisRun().View))
    refuseProblem(Options.Baseline, baseline::Problem::OtherProgram);
  if (!ComparesStates) {
    Options.Behaviours = true;
    return Observer::Interest::Points;
  }
  if (Reference->contents().Counts.StateRecipe != stateRecipe())
    refuseProblem(Options.Baseline, baseline::Problem::OtherStates);
  LastStates.resize(min(Options.LastStates, MostLastStates) + 1);
  watchStates([](uint64_t Hash,
                 StateStep Step) { return checkState(Hash, Step), false; },
              /*NeedsAll=*/true);
  return Observer::Interest::Points;
}

} // namespace

const Observer BaselineChecker{
    .Start = startChecking,
    .End = summariseCheck,
    .Forked = [] { LastStatesLock.unlock(); },
};

} // namespace impact::rt
