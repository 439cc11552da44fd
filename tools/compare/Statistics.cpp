#include "compare/Statistics.h"

#include "compare/Sentences.h"
#include "impact/baseline/GlobalState.h"
#include "support/Status.h"

#include <absl/strings/str_format.h>

namespace impact {

/// Limits that keep the tables readable.
static constexpr size_t MostThreads = 64, MostResources = 128;

static bool isAcquisition(const format::Event &Step) {
  return (format::isLockAcquisition(Step.What) ||
          Step.What == format::Action::Take) &&
         !(Step.Flags & format::Event::Failed);
}

void Statistics::add(const Program &Code, const Run &Done) {
  ++Runs;
  for (const format::Event &Step : Done.Events) {
    if (Step.Thread >= MostThreads || !baseline::isObservable(Step.What))
      continue;
    const format::ThreadRecord &Record = Done.Threads[Step.Thread];
    auto [Entry, IsNew] = Threads.try_emplace(Record.Name);
    ThreadCounts &Counts = Entry->second;
    if (IsNew)
      Counts.Index = Step.Thread;
    ++Counts.Visits[Done.key(Step.Where)];
    if (!isAcquisition(Step))
      continue;
    uint64_t Resource = Step.Object;
    // A call that takes several locks names none of them, but another may.
    if (auto Known = Names.find(Resource); Known != Names.end()) {
      if (Known->second.empty())
        Known->second = objectOf(Code, Done.key(Step.Where));
    } else {
      std::string Name = objectOf(Code, Done.key(Step.Where));
      if (Names.size() >= MostResources) {
        Name += " (others)";
        Resource = hashText(Name);
      }
      Names.emplace(Resource, std::move(Name));
    }
    ++Counts.Resources[Resource].Count;
    Counts.Resources[Resource].Waited += Step.Waited;
  }
}

std::vector<Table> Statistics::tables(const Program &Code,
                                      std::string_view Suffix) const {
  auto Mean = [&](double Total) {
    return absl::StrFormat("%.1f", Total / static_cast<double>(Runs));
  };
  std::map<std::pair<format::ThreadIndex, format::ThreadName>,
           const ThreadCounts *>
      Ordered;
  for (const auto &[Name, Counts] : Threads)
    Ordered[{Counts.Index, Name}] = &Counts;

  Table Resources{concat("Acquisitions and waiting in a run", Suffix),
                  {"Thread", "Resource", "Acquisitions", "Waited (ms)"},
                  {}};
  Table Visits{concat("Visits in a run", Suffix),
               {"Thread", "Site", "Action", "Visits"},
               {}};
  std::map<uint64_t, std::string> Unique =
      numberDuplicateNames({Names.begin(), Names.end()});
  for (const auto &[Order, Counts] : Ordered) {
    std::string Thread = concat("T", Counts->Index);
    for (const auto &[Resource, Name] : Unique)
      if (auto Used = Counts->Resources.find(Resource);
          Used != Counts->Resources.end())
        Resources.Rows.push_back(
            {Thread, Name, Mean(static_cast<double>(Used->second.Count)),
             Mean(static_cast<double>(Used->second.Waited) / 1e6)});

    std::map<std::pair<Location, format::Action>, uint64_t> BySite;
    for (auto [Key, Count] : Counts->Visits)
      if (Location At = Code.locate(Key); !At.File.empty())
        BySite[{At, Code.context(Key)->What}] += Count;
    for (const auto &[At, Count] : BySite)
      Visits.Rows.push_back({Thread, shortLocation(At.first),
                             format::describe(At.second),
                             Mean(static_cast<double>(Count))});
  }
  return {std::move(Resources), std::move(Visits)};
}

} // namespace impact
