// Searches two subjects, and tries whatever only one has shown on the other
// before it believes in a difference.
#ifndef IMPACT_TOOLS_COMPARE_COMPARISON_H
#define IMPACT_TOOLS_COMPARE_COMPARISON_H

#include "compare/Difference.h"
#include "compare/Failures.h"
#include "compare/Subject.h"
#include "policy/search/RandomSource.h"
#include "support/Progress.h"

namespace impact {

struct ComparisonOptions {
  uint64_t Seed = 1;
  /// For both sides together. With neither, it stops by itself.
  std::optional<uint64_t> Runs;
  std::optional<double> Seconds;
  bool StopWhenSaturated = false;
  /// The sides differ in timing alone, so neither may be made to follow a run
  /// in which time mattered: a script lets time pass as a delay does.
  bool KeepsTiming = false;
  /// Which side's behaviours to look for in the other.
  PerVersion<bool> Wanted = {true, true};
  /// Those that the user knows of are neither tried nor reported.
  std::function<bool(const Places &, const Candidate &)> IsAccepted;
};

class Comparison {
public:
  /// `Executions` is the count that the subjects keep.
  Comparison(PerVersion<Subject *> Sides, ComparisonOptions Options,
             const uint64_t &Executions, Progress &Line);

  /// Runs each side once and matches their sites. Call it first.
  absl::Status begin();
  /// After Ctrl-C it returns early, and the results so far are valid.
  absl::Status run();

  Subject &side(Version Side) const { return *Sides[Side]; }
  const Places &places() const { return *Map; }
  const Difference &difference() const { return *Delta; }
  Saturation saturation(Version Side) const;

  /// What the other side has resisted, most important first.
  std::vector<Candidate> confirmed(Version Side) const;
  /// Only one side has shown these, but that may be luck.
  size_t undecided(Version Side) const;
  /// A way to meet that is new, but no reason for alarm; or null.
  const Candidate *aside() const;
  size_t accepted() const { return AcceptedCount; }
  std::vector<ComparedFailure> failures(Version Side) const;
  /// Whether the old side was tried, and has not shown the like.
  bool isIntroduced(const ComparedFailure &Found) const;

private:
  /// How far the other side has been pushed towards a behaviour.
  struct Trial {
    bool Scripted = false;
    /// The other side went through the same events in the same order.
    bool Followed = false;
    unsigned Forced = 0;
  };
  struct Verdicts {
    std::vector<Candidate> Open, Confirmed, TooRare;
  };
  using Verdict = std::vector<Candidate> Verdicts::*;

  void refresh();
  absl::Status explore();
  bool needsExploring(Version Side) const;
  bool hasIntroducedFailure() const;
  absl::Status tryNewSleeps();
  absl::Status tryFailures();
  absl::Status tryFailure(const Failure &Found);
  absl::Status mirror();
  absl::Status tryBehaviours(Version Side);
  absl::Status tryBehaviour(const Candidate &Next);
  absl::StatusOr<bool> follow(Version From, const Run &Done, Plan Cause,
                              Subject::AtCutoff Late);
  absl::Status runOnBoth(Version From, std::vector<Plan> Plans);
  Verdicts judge(Version Side) const;
  /// `IsDecisive`: the exit status would rest on it alone.
  Verdict verdict(const Candidate &Each, bool IsDecisive) const;
  uint64_t runsLeft(double Share) const;
  bool hasBudget(double Share = 1) const;
  double deadline(double Share = 1) const;

  PerVersion<Subject *> Sides;
  ComparisonOptions Options;
  const uint64_t &Executions;
  Progress &Line;
  search::RandomSource Random;
  double Started;

  std::optional<SiteMatch> Match;
  size_t MatchedTables = 0;
  std::optional<Places> Map;
  std::optional<Difference> Delta;
  /// Most important first.
  PerVersion<std::vector<Candidate>> Candidates;
  size_t AcceptedCount = 0;
  /// Then the old side must not be helped past that sleep.
  bool SleepRemoved = false;
  /// By Candidate::Name.
  absl::flat_hash_map<uint64_t, Trial> Trials;
  absl::flat_hash_set<const Plan *> MirroredPlans;
  absl::flat_hash_set<const Failure *> TriedFailures;
};

} // namespace impact

#endif
