// impact show: print a saved run.
#include "cli/Verb.h"
#include "replay/InputListing.h"
#include "replay/Listing.h"
#include "replay/Perfetto.h"
#include "report/Report.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {
namespace {

class ShowVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "Print the events, constraints and inputs of a saved run",
        .Usage = "FILE",
        .Takes = Operands::Files,
        .Flags =
            {{"--raw", "", "List every event, with none grouped", &Raw},
             {"--all", "",
              "Take all of a long trace and of its inputs, not only the start",
              &All},
             {"--perfetto", "FILE",
              "Write a timeline that Perfetto opens, not the listing",
              &TimelinePath}},
        .Examples = {{"Read a failing run step by step",
                      "impact show impact-out/deadlock-1.replay"},
                     {"Look at it as a timeline",
                      "impact show --perfetto run.json "
                      "impact-out/deadlock-1.replay"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given, Progress &) override {
    IMPACT_ASSIGN_OR_RETURN(SavedRun Saved,
                            readReplay(Given.Files.front(), Given.FileLimit,
                                       All ? SIZE_MAX : UsualTraceLength));
    Report Result;
    if (Saved.EventsLeftOut > 0)
      Result.Notes.push_back(concat("Left out the last ",
                                    counted(Saved.EventsLeftOut, "event"),
                                    " of the file; --all lifts this limit."));
    if (TimelinePath.empty()) {
      Result.Listing = listRun(Saved, Raw) + listInputs(Saved, All);
      const std::vector<RunFinding> &Findings = Saved.Evidence.Findings;
      Result.Headline = Findings.empty() ? "The saved run passed"
                                         : concat("The saved run ended in ",
                                                  describe(Findings[0].Kind));
    } else {
      IMPACT_RETURN_IF_ERROR(
          writeFileAtomically(TimelinePath, exportTimeline(Saved)));
      Result.Headline = concat("Wrote the timeline to ", TimelinePath);
    }
    return Result;
  }

private:
  bool Raw = false, All = false;
  std::string TimelinePath;
};

} // namespace

std::unique_ptr<Verb> makeShowVerb() { return std::make_unique<ShowVerb>(); }

} // namespace impact
