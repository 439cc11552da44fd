#include "replay/Perfetto.h"

#include "constraints/Analysis.h"
#include "replay/Listing.h"
#include "support/Status.h"
#include "support/Text.h"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace impact {

std::string exportTimeline(const SavedRun &Saved) {
  const Run &Done = Saved.Evidence;
  Wording Words(Done, Saved.Places, Saved.Spellings);
  // In nanoseconds. Virtual time stands still between most events, and slices
  // need some width.
  constexpr uint64_t LeastGap = 1000;
  std::vector<uint64_t> Times;
  Times.reserve(Done.Events.size());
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
