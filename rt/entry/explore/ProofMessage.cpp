#include "entry/explore/ProofMessage.h"

#include "observe/report/Describe.h"

namespace impact::rt {

static void describePlaceOfKey(TextBuffer &Out, ContextKey Key) {
  if (const ContextIndex *Where = Key ? Contexts.ByKey.find(Key) : nullptr)
    Out << ", at " << PlaceLabel{*Where};
}

static const char *classesOfSchedules(const search::ExhaustiveStatus &Ended) {
  return Ended.Classes == 1 ? " class of schedules" : " classes of schedules";
}

static void describeIncomplete(TextBuffer &Out,
                               const search::ExhaustiveStatus &Ended) {
  constexpr double MostEstimate = 1e18;
  Out << "Impact: the exhaustive search is not complete, after "
      << Ended.Classes << classesOfSchedules(Ended) << ": ";
  if (Ended.Missing != search::Gap::None) {
    Out << describe(Ended.Missing).What;
    describePlaceOfKey(Out, Ended.GapAt);
    Out << "; " << describe(Ended.Missing).Advice << ".\n";
    return;
  }
  Out << "there are about "
      << static_cast<uint64_t>(min(Ended.Estimate, MostEstimate))
      << ". Raise Runs, or set Preemptions.\n";
  if (Ended.PreemptionsTried != search::NoBound)
    Out << "Every schedule with up to " << Ended.PreemptionsTried
        << (Ended.PreemptionsTried == 1 ? " preemption" : " preemptions")
        << " was tried.\n";
}

void describeProof(TextBuffer &Out, const search::ExhaustiveStatus &Ended,
                   format::MemoryModel Memory) {
  if (!Ended.isComplete())
    return describeIncomplete(Out, Ended);
  Out << "Impact: all " << Ended.Classes << classesOfSchedules(Ended);
  if (Ended.IsPruned)
    Out << " with at most " << Ended.Bound
        << (Ended.Bound == 1 ? " preemption" : " preemptions");
  Out << " pass, for this input, as far as Impact can show the memory model "
      << describe(Memory) << " and can see the code.\n";
  for (const format::LoopVerdict &Each : Ended.Loops)
    if (Each.isShortened()) {
      Out << "It assumes that it does not matter how often a thread that waits "
             "goes round its loop";
      describePlaceOfKey(Out, Each.Where);
      Out << ".\n";
    }
  if (Ended.FailuresBeyondBound > 0)
    Out << "A schedule with more preemptions has failed.\n";
}

} // namespace impact::rt
