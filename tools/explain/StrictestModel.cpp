#include "explain/StrictestModel.h"

#include "constraints/Reordering.h"
#include "explain/SecondSearch.h"

namespace impact {

MemoryModel modelOf(const Plan &Cause, const Run &Done) {
  if (!Cause.Options.searchesSerially())
    return MemoryModel::X86;
  return Done.hasWeakReads() ? Cause.Options.Memory.value() : MemoryModel::Sc;
}

/// `Like` has the stricter model in its options.
static std::optional<Trial> failsReordered(TrialRunner &Trials, Trial Like) {
  auto Events =
      reorderFor(Like.Cause.Options.Memory.value(), Like.Evidence.Events);
  if (!Events)
    return std::nullopt;
  Like.Evidence.Events = *std::move(Events);
  return Trials.fails(planInOrder(Like.Cause, Like.Evidence));
}

static std::optional<Trial> failsInSearch(TrialRunner &Trials,
                                          const Trial &Like) {
  constexpr unsigned Runs = 200;
  return searchAgain(Trials, Like, Runs,
                     [&](const Trial &Each) {
                       return Trials.endsAsWanted(Each.Evidence);
                     })
      .Found;
}

void tightenModel(TrialRunner &Trials, bool Searches, Trial &Failed) {
  auto Try = [&](MemoryModel Model, auto Method) {
    if (modelOf(Failed.Cause, Failed.Evidence) <= Model)
      return;
    Trial Like = Failed;
    Like.Cause.Options.Memory = Model;
    if (std::optional<Trial> Shown = Method(Trials, std::move(Like)))
      Failed = *std::move(Shown);
  };
  // A reordering takes one run, so both come before the searches.
  for (MemoryModel Model : {MemoryModel::Sc, MemoryModel::X86})
    Try(Model, failsReordered);
  if (Searches)
    for (MemoryModel Model : {MemoryModel::X86, MemoryModel::Sc})
      Try(Model, failsInSearch);
}

} // namespace impact
