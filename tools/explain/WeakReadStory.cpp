#include "explain/WeakReadStory.h"

#include "constraints/Sources.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {

static ToldRead explain(Trace Events, const std::vector<ReadSource> &Sources,
                        size_t Index) {
  const ReadSource &Weak = Sources[Index];
  const format::Event &Read = Events[Weak.Read];
  ToldRead Told{Weak.Read};
  if (Read.Age == 0 || Weak.Next == NoPosition)
    return Told;
  if (!(Read.Flags & format::Event::ReadsFirstValue))
    Told.Store = Weak.Store;
  Told.Missed = Weak.Next;
  while (Index-- > 0 && Sources[Index].Read > Told.Missed) {
    const ReadSource &Earlier = Sources[Index];
    if (Events[Earlier.Read].Thread == Read.Thread &&
        Earlier.Store != NoPosition && Earlier.Store > Told.Missed &&
        Events[Earlier.Store].Thread == Events[Told.Missed].Thread) {
      Told.LaterStore = Earlier.Store;
      Told.LaterRead = Earlier.Read;
    }
  }
  return Told;
}

std::vector<ToldRead> lastWeakReads(const Run &Failed) {
  constexpr size_t MostTold = 6;
  std::vector<ReadSource> Sources = findSources(Failed.Events);
  std::vector<ToldRead> Told;
  for (size_t Index = Sources.size(); Index-- > 0 && Told.size() < MostTold;)
    if (format::isWeakRead(Failed.Events[Sources[Index].Read]))
      Told.insert(Told.begin(), explain(Failed.Events, Sources, Index));
  return Told;
}

std::string tellWeakRead(const Run &Failed, const ToldRead &Weak,
                         const absl::btree_map<uint32_t, size_t> &StepOfEvent) {
  auto Step = [&](uint32_t Position) {
    return concat("step ", StepOfEvent.at(Position));
  };
  unsigned Age = Failed.Events[Weak.Read].Age;
  if (Age == 0)
    return concat("Spurious: ", Step(Weak.Read),
                  " finds the value that it expects, but a weak "
                  "compare-exchange may fail all the same.");
  if (Weak.Missed == NoPosition)
    return concat("Stale: ", Step(Weak.Read), " misses a newer store.");
  std::string Line =
      concat("Stale: ", Step(Weak.Read), " reads ",
             Weak.Store == NoPosition ? "the initial value"
                                      : "the store of " + Step(Weak.Store),
             ", and misses the newer store of ", Step(Weak.Missed));
  if (Age > 1)
    Line += " and " + counted(Age - 1, "later one");
  if (Weak.LaterRead != NoPosition)
    Line += concat(", although ", Step(Weak.LaterRead),
                   " has read the later store of ", Step(Weak.LaterStore));
  return Line + ".";
}

} // namespace impact
