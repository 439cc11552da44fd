#include "explain/Repair.h"

#include "constraints/Reordering.h"
#include "explain/Minimise.h"
#include "explain/OrderEdits.h"
#include "explain/SecondSearch.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>
#include <absl/strings/ascii.h>

namespace impact {
namespace {

using Edits = std::vector<OrderEdit>;

class Repairer {
public:
  Repairer(TrialRunner &Trials, MemoryModel Model)
      : Trials(Trials), Model(Model) {}

  /// Adds a failure that the edits must stop, with its mirror images. Returns
  /// false, having added nothing, if no edits can.
  bool addFailure(const Trial &Failed) {
    Edits More = Candidates;
    for (const OrderEdit &Edit :
         strongestEdits(Trials.program(), Failed.Evidence))
      if (absl::c_none_of(Candidates, [&](const OrderEdit &Known) {
            return Known.At == Edit.At && Known.MakesStrong == Edit.MakesStrong;
          }))
        More.push_back(Edit);
    if (More.empty() || !addIfStopped(More, Failed))
      return false;
    Candidates = std::move(More);
    Trial Mirrored = Failed;
    Mirrored.Cause.Options.Memory = Model;
    for (auto &Image : findMirrorImages(Failed.Evidence.Events)) {
      Mirrored.Evidence.Events = std::move(Image);
      addIfStopped(Candidates, Mirrored);
    }
    return true;
  }

  /// The fewest and weakest edits that stop all the failures so far.
  Edits choose() {
    Edits Options = withoutSequential();
    if (Options.empty() || !stopsAll(Options))
      Options = Candidates;
    Edits Chosen =
        minimise(Options, [&](const Edits &Rest) { return stopsAll(Rest); });
    // No edit of these can be left out, yet another may do by itself.
    for (auto Each = Options.rbegin();
         Chosen.size() > 1 && Each != Options.rend(); ++Each)
      if (stopsAll({*Each}))
        Chosen = {*Each};
    for (size_t Index = 0; Index < Chosen.size(); ++Index)
      weaken(Chosen, Index);
    return Chosen;
  }

private:
  struct KnownFailure {
    Plan Again;
    FailureSignature Signature;
  };

  bool addIfStopped(const Edits &Made, const Trial &Failed) {
    KnownFailure Added{planInOrder(Failed.Cause, Failed.Evidence),
                       signatureOf(Trials.program(), Failed.Evidence)};
    // A run that does not repeat would seem to be stopped by any edit.
    if (!stops(Made, Added) || stops({}, Added))
      return false;
    Failures.push_back(std::move(Added));
    return true;
  }

  /// Release and acquire are preferred, even if it takes more of them. The
  /// runtime puts seq_cst operations in the order of the run, so a few of those
  /// can stop a failure here that C++ would still allow.
  Edits withoutSequential() const {
    Edits Lesser;
    for (OrderEdit Edit : Candidates) {
      if (!Edit.MakesStrong)
        Edit.Wanted = lesserOrders(Edit.Kind).back();
      if (Edit.MakesStrong || Edit.changesOrder())
        Lesser.push_back(Edit);
    }
    return Lesser;
  }

  bool stops(const Edits &Made, const KnownFailure &Known) {
    Plan Next = Known.Again;
    Next.Options.Strengthen = spellEdits(Trials.program(), Made);
    std::optional<Run> Done = Trials.attempt(Next);
    return Done && (Done->Findings.empty() ||
                    signatureOf(Trials.program(), *Done) != Known.Signature);
  }

  /// The latest failure is the likeliest to remain, so it is tried first.
  bool stopsAll(const Edits &Made) {
    return std::all_of(Failures.rbegin(), Failures.rend(),
                       [&](const auto &Each) { return stops(Made, Each); });
  }

  void weaken(Edits &Chosen, size_t Index) {
    for (format::MemoryOrder Order : lesserOrders(Chosen[Index].Kind)) {
      Edits Weaker = Chosen;
      Weaker[Index].Wanted = Order;
      if (!Chosen[Index].MakesStrong && Weaker[Index].changesOrder() &&
          stopsAll(Weaker)) {
        Chosen = std::move(Weaker);
        return;
      }
    }
  }

  TrialRunner &Trials;
  MemoryModel Model;
  /// Each at its strongest.
  Edits Candidates;
  std::vector<KnownFailure> Failures;
};

} // namespace

std::string suggestRepair(TrialRunner &Trials, const Trial &Failed,
                          MemoryModel Model) {
  constexpr unsigned RunsOfCheck = 300;
  Repairer Repairs(Trials, Model);
  if (!Repairs.addFailure(Failed))
    return "";
  Trial Edited = Failed;
  Edited.Cause.Options.Memory = Model;
  while (true) {
    Edits Chosen = Repairs.choose();
    if (Trials.exhausted())
      return "";
    Edited.Cause.Options.Strengthen = spellEdits(Trials.program(), Chosen);
    uint64_t OtherFailures = 0;
    SecondSearch Check =
        searchAgain(Trials, Edited, RunsOfCheck, [&](const Trial &Each) {
          bool IsAdded = Repairs.addFailure(Each);
          OtherFailures += !IsAdded;
          return IsAdded;
        });
    if (Check.Found)
      continue;
    std::string Text = describeEdits(std::move(Chosen));
    Text[0] = absl::ascii_toupper(Text[0]);
    return concat(
        Text, ". Then this run passes, and so did ",
        counted(Check.Passed, "run"), " of a new search",
        OtherFailures == 0
            ? "."
            : concat("; ", withCommas(OtherFailures),
                     " failed in ways that no order was seen to mend."));
  }
}

} // namespace impact
