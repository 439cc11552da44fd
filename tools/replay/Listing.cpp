#include "replay/Listing.h"

#include "constraints/Analysis.h"
#include "constraints/Grouping.h"
#include "constraints/Wording.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace impact {
namespace {

std::string nameStep(const Wording &Words, const format::Event &First,
                     const EventGroup &Step) {
  if (Step.Count == 1)
    return Words.deed(First);
  std::string Object = Words.object(First);
  return concat(Step.Words, Object.empty() ? "" : " on ", Object);
}

void listSteps(std::string &Out, Trace Events, const Wording &Words,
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

} // namespace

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

  bool Truncated =
      (Done.Summary.Flags & format::RunSummary::TraceTruncated) != 0;
  std::string Out =
      concat("Command:     ", shellJoin(Saved.Subject.Command),
             "\nDirectory:   ", Saved.Subject.Directory, "\nOptions:     ",
             absl::StrJoin(Saved.Cause.Options.toText(), " ",
                           absl::PairFormatter("=")),
             "\nResult:      ",
             Done.Findings.empty() ? "passed" : describe(Done.Findings[0].Kind),
             "\nTrace:       ", counted(Done.Events.size(), "event"), " in ",
             counted(Steps.size(), "step"), " of ",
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

std::string exportTimeline(const SavedRun &Saved) {
  const Run &Done = Saved.Evidence;
  Wording Words(Done, Saved.Places, Saved.Spellings);
  // In nanoseconds. Virtual time stands still between most events, and slices
  // need some width.
  constexpr uint64_t LeastGap = 1000;
  std::vector<uint64_t> Times;
  for (const format::Event &Each : Done.Events)
    Times.push_back(Times.empty()
                        ? Each.Time
                        : std::max(Each.Time, Times.back() + LeastGap));
  auto Microseconds = [&](uint32_t Position) {
    return static_cast<double>(Times[Position]) / 1000;
  };

  std::string Out;
  auto Emit = [&](const char *Phase, format::ThreadIndex Thread,
                  const std::string &Name, nlohmann::json Entry) {
    // Perfetto keeps thread 0 for the idle task.
    Entry.update({{"ph", Phase}, {"pid", 1}, {"tid", uint64_t{Thread} + 1}});
    Entry["name"] = printable(Name);
    Out += Out.empty() ? "" : ",\n";
    Out += Entry.dump();
  };
  auto Named = [](const std::string &Name) {
    return nlohmann::json{{"args", {{"name", printable(Name)}}}};
  };
  Emit("M", 0, "process_name", Named(shellJoin(Saved.Subject.Command)));
  for (uint32_t Thread = 0; Thread < Done.Threads.size(); ++Thread)
    Emit("M", Thread, "thread_name", Named(Wording::thread(Thread)));
  for (const EventGroup &Step : groupEvents(Done.Events)) {
    const format::Event &First = Done.Events[Step.First];
    Emit("X", First.Thread, nameStep(Words, First, Step),
         {{"ts", Microseconds(Step.First)},
          {"dur", Microseconds(Step.Last) - Microseconds(Step.First) + 0.75},
          {"args",
           {{"event", Step.First + 1},
            {"cpu", First.Cpu},
            {"place", printable(Words.place(First.Where))}}}});
  }
  uint64_t Arrow = 0;
  for (Constraint Race : analyse(Done.Events).Races) {
    ++Arrow;
    for (auto [Phase, Position] :
         {std::pair{"s", Race.Before}, std::pair{"f", Race.After}})
      Emit(Phase, Done.Events[Position].Thread, "before",
           {{"cat", "constraint"},
            {"id", Arrow},
            {"bp", "e"},
            {"ts", Microseconds(Position) + 0.25}});
  }
  for (const RunFinding &Finding : Done.Findings)
    Emit("i", Finding.Parties.empty() ? 0 : Finding.Parties[0].Thread,
         describe(Finding.Kind),
         {{"s", "p"},
          {"ts", Times.empty() ? 0 : Microseconds(Times.size() - 1) + 1}});
  return concat("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n", Out,
                "\n]}\n");
}

} // namespace impact
