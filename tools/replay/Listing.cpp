#include "replay/Listing.h"

#include "constraints/Analysis.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>

namespace impact {

std::string nameStep(const Wording &Words, const format::Event &First,
                     const EventGroup &Step) {
  if (Step.Count == 1)
    return Words.deed(First);
  std::string Object = Words.object(First);
  return concat(Step.Words, Object.empty() ? "" : " on ", Object);
}

static void listSteps(std::string &Out, Trace Events, const Wording &Words,
                      const std::vector<EventGroup> &Steps) {
  absl::StrAppendFormat(&Out, "\n%13s %14s %3s %-6s %-38s %s\n", "Events",
                        "Time (us)", "CPU", "Thread", "Action", "Place");
  for (const EventGroup &Step : Steps) {
    const format::Event &First = Events[Step.First], &Last = Events[Step.Last];
    std::string Range = concat(Step.First + 1);
    if (Step.Count > 1)
      Range += concat("-", Step.Last + 1);
    absl::StrAppendFormat(&Out, "%13s %14.3f %3d %-6s %-38s %s\n", Range,
                          static_cast<double>(Last.Time) / 1000, Last.Cpu,
                          Wording::thread(First.Thread),
                          nameStep(Words, First, Step),
                          Words.place(First.Where));
  }
}

std::string listRun(const SavedRun &Saved, bool Raw) {
  const Run &Done = Saved.Evidence;
  Wording Words(Done, Saved.Places, Saved.Spellings);
  Analysis Found = analyse(Done.Events);
  Constraints Control = controlConstraints(Done.Events, Found);
  std::vector<EventGroup> Steps;
  if (!Raw)
    Steps = groupEvents(Done.Events);
  for (uint32_t Position = 0; Raw && Position < Done.Events.size(); ++Position)
    Steps.push_back({Position, Position, 1, ""});

  bool Truncated = Done.isTruncated();
  std::string Out =
      concat("Command:     ", shellJoin(Saved.Subject.Command),
             Saved.Subject.Client.empty() ? "" : "\nClient:      ",
             Saved.Subject.Client, "\nDirectory:   ", Saved.Subject.Directory,
             "\nOptions:     ",
             absl::StrJoin(Saved.Cause.Options.toText(), " ",
                           absl::PairFormatter("=")),
             "\nResult:      ",
             Done.Findings.empty() ? "passed" : describe(Done.Findings[0].Kind),
             "\nTrace:       ", counted(Done.Events.size(), "event"), " in ",
             counted(Steps.size(), "row"), " of ",
             counted(Done.Threads.size(), "thread"),
             Truncated ? " (only the start: see the option max_events)" : "",
             "\nDependencies: ", withCommas(Found.Dependencies), ", ",
             withCommas(Found.Unsynchronised), " unsynchronised, ",
             withCommas(Found.Races.size()), " not dominated",
             "\nConstraints: ", withCommas(Control.size()), "\n");
  if (!Saved.Story.empty())
    Out += concat("\n", absl::StrJoin(Saved.Story, "\n"), "\n");
  listSteps(Out, Done.Events, Words, Steps);

  if (!Control.empty())
    Out += "\nConstraints that a replay enforces:\n";
  for (Constraint Each : Control)
    absl::StrAppendFormat(
        &Out, "%7d < %-7d %s, before %s%s\n", Each.Before + 1, Each.After + 1,
        Words.sentence(Each.Before), Words.sentence(Each.After),
        std::binary_search(Found.Races.begin(), Found.Races.end(), Each)
            ? ""
            : " (false dependency)");
  return Out;
}

} // namespace impact
