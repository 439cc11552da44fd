#include "observe/baseline/Checker.h"

#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "observe/baseline/BaselineIndex.h"
#include "observe/baseline/ThisRun.h"
#include "observe/report/Describe.h"
#include "observe/report/Report.h"
#include "platform/TextView.h"

#include <new>

namespace impact::rt {
namespace {

constexpr uint64_t MostPrinted = 20, MostLastStates = 1000;

void openReport(TextBuffer &Out, const char *Kind) {
  Out << "WARNING: Impact: new behaviour: " << Kind
      << " (seed=" << Options.RandomSeed.Value << ")\n";
}

void closeReport(TextBuffer &Out, const char *Kind, ContextIndex Where) {
  Out << "SUMMARY: Impact: new " << Kind << " " << PlaceLabel{Where} << "\n";
  Locked Guard(Reports.Lock);
  printLog(Out);
}

void printParty(TextBuffer &Out, const char *Lead, ContextIndex Where) {
  const format::Context &Leaf = context(Where);
  Out << "  " << Lead << describe(Leaf.What);
  if (Leaf.ObjectName && !Leaf.TouchesOthers)
    Out << " of " << &RunTrace.Text[Leaf.ObjectName];
  Out << " at " << PlaceLabel{Where} << "\n";
  printStack(Out, Where);
}

void printBehaviour(const format::Behaviour &Shown) {
  // By BehaviourKind: the words that introduce the first event, and the words
  // to print if there is no first event.
  constexpr const char *Relations[][2] = {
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

} // namespace

uint64_t BaselineChecker::printNewBehaviours() const {
  const auto &Recorded = observer<BehaviourRecorder>().Recorded;
  // Count the behaviours before taking the snapshot, so that it has every
  // context that they refer to.
  uint32_t Listed = Recorded.size();
  ThisRun Current;
  BaselineIndex Known(Reference->contents(), Current.View);
  uint64_t Count = 0;
  for (uint32_t Index = 0; Index < Listed; ++Index)
    if (const format::Behaviour &Each = Recorded[Index];
        Known.isNew(Each.Kind, context(Each.First).Key,
                    context(Each.Second).Key,
                    Each.Flags & format::Behaviour::SameThread) &&
        ++Count <= MostPrinted)
      printBehaviour(Each);
  return Count;
}

/// Only the first new state is reported, since those after it are new because
/// of it.
void BaselineChecker::checkState(uint64_t Hash, StateStep Step) {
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

void BaselineChecker::end() {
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

Interest BaselineChecker::start() {
  ComparesStates = TextView(Options.Compare).is("states");
  if (!ComparesStates && !TextView(Options.Compare).is("behaviours"))
    refuseValue("compare", Options.Compare, "behaviours or states");
  if (!*Options.Baseline || Settings.Driven)
    return Interest::None;
  Reference = new (allocate(sizeof(baseline::File))) baseline::File;
  refuseProblem(Options.Baseline, Reference->load(Options.Baseline));
  if (!isRelated(Reference->contents(), ThisRun().View))
    refuseProblem(Options.Baseline, baseline::Problem::OtherProgram);
  if (!ComparesStates) {
    Options.Behaviours = true;
    return Interest::Points;
  }
  if (Reference->contents().Counts.StateRecipe != StateTracker::recipe())
    refuseProblem(Options.Baseline, baseline::Problem::OtherStates);
  LastStates.resize(min(Options.LastStates, MostLastStates) + 1);
  observer<StateTracker>().watch(
      [](uint64_t Hash, StateStep Step) {
        observer<BaselineChecker>().checkState(Hash, Step);
        return false;
      },
      /*NeedsAll=*/true);
  return Interest::Points;
}

} // namespace impact::rt
