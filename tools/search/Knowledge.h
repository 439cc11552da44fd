// What the runs so far have taught the search. Strategies only read it.
#ifndef IMPACT_TOOLS_SEARCH_KNOWLEDGE_H
#define IMPACT_TOOLS_SEARCH_KNOWLEDGE_H

#include "model/Program.h"
#include "search/Conflicts.h"

namespace impact {

struct PredictedRace {
  format::ContextKey Earlier, Later;
};

class Knowledge {
public:
  explicit Knowledge(const Program &Code) : Code(Code) {}

  /// The cheap part, for every run. True if it met something new.
  bool notice(const Run &Done);
  /// The part that walks the trace.
  void study(const Run &Done);
  void addRacySite(uint64_t Site);
  void addFocus(const std::vector<uint64_t> &Sites);

  const Program &program() const { return Code; }
  const Conflicts &conflicts() const { return Competing; }
  const std::vector<uint64_t> &racySites() const { return RacySites; }
  /// In order of discovery, each pair of contexts once.
  const std::vector<PredictedRace> &races() const { return Races; }
  /// Where the program was seen to exit without having joined all its threads.
  const std::vector<format::ContextKey> &earlyExits() const { return Exits; }
  /// Whether the context, or a call that leads to it, is a site in focus.
  bool inFocus(format::ContextKey Key) const;
  /// Changes whenever the conflicts or the focus may have.
  uint64_t revision() const { return Revision; }
  /// Scheduling points in a run, lately.
  uint64_t typicalSteps() const { return Steps; }
  /// Whether plain accesses take most of a run's time.
  bool computesMuch() const { return Computes; }

private:
  void addRacyVariable(uint64_t Id);
  void addReadersOfRacyWrites(const Run &Done);

  const Program &Code;
  Conflicts Competing;
  std::vector<uint64_t> RacySites;
  std::vector<PredictedRace> Races;
  absl::flat_hash_set<std::pair<format::ContextKey, format::ContextKey>> Pairs;
  std::vector<format::ContextKey> Exits;
  absl::flat_hash_set<uint64_t> Focus;
  uint64_t Revision = 0, Steps = 0;
  bool Computes = false;
  absl::flat_hash_set<format::ContextKey> RacyContexts;
};

/// The site that makes a context a scheduling point: its own or its call's.
uint64_t siteOf(const Program &Code, format::ContextKey Key);

} // namespace impact

#endif
