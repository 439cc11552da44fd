#include "compare/ComparisonReport.h"

#include "compare/Sentences.h"
#include "compare/Timelines.h"
#include "explain/Proof.h"
#include "replay/ReplayFile.h"
#include "report/ProofText.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>

namespace impact {

const format::Behaviour *
findBehaviour(const Places &Map, const Candidate &Wanted, const Run &Done) {
  auto PlacesOf = [&](const RawBehaviour &Raw) {
    std::array Ends{Map.of(Wanted.Side, Raw.First),
                    Map.of(Wanted.Side, Raw.Second)};
    if (Raw.Kind == format::BehaviourKind::Overlap)
      std::sort(Ends.begin(), Ends.end());
    return std::tuple(Raw.Kind, Raw.SameThread, Ends,
                      Wanted.What.FirstRole ? Raw.FirstRole : 0,
                      Wanted.What.FirstRole ? Raw.SecondRole : 0);
  };
  for (const format::Behaviour &Shown : Done.Behaviours)
    if (Shown.Kind == Wanted.What.Kind &&
        PlacesOf(RawBehaviour::of(Done, Shown)) == PlacesOf(Wanted.Example))
      return &Shown;
  return nullptr;
}

void reportCoverage(ComparedProgram &Explored,
                    const std::vector<uint64_t> &Discoveries,
                    const std::string &Name, bool ShowsStatistics,
                    Report &Into) {
  std::string Suffix = Name.empty() ? "" : ", " + Name;
  CoverageCurve Curve{"behaviours" + Suffix, {}};
  for (size_t Index = 0; Index < Discoveries.size(); ++Index)
    if (Index + 1 == Discoveries.size() ||
        Discoveries[Index + 1] != Discoveries[Index])
      Curve.Points.push_back({Discoveries[Index], Index + 1});
  Into.Coverage.push_back(std::move(Curve));
  Into.Coverage.push_back({"states" + Suffix, Explored.states().curve()});
  for (Table &Each : Explored.statistics().tables(Explored.program(), Suffix)) {
    Each.Detail = !ShowsStatistics;
    if (!Each.Rows.empty())
      Into.Statistics.push_back(std::move(Each));
  }
  for (const std::string &Warning : Explored.search().warnings())
    if (!std::count(Into.Notes.begin(), Into.Notes.end(), Warning))
      Into.Notes.push_back(Warning);
}

namespace {

/// This many behaviours with one cause get an entry of their own. The others
/// are listed under the first.
constexpr size_t EntriesPerCause = 3;

class ComparisonReporter {
public:
  ComparisonReporter(Comparison &Compared,
                     const ComparisonReportOptions &Options)
      : Compared(Compared), Map(Compared.places()), Options(Options) {}

  Report write() {
    Result.IsComparison = true;
    addFailures();
    Result.NewBehaviours = behaviours(New);
    Result.LostBehaviours = behaviours(Old);
    for (Version Side : BothVersions) {
      Result.Saturations.push_back(Compared.saturation(Side));
      Result.Saturations.back().Name = Options.Names[Side];
      if (Compared.side(Side).canRun())
        reportCoverage(Compared.side(Side),
                       Compared.difference().discoveries(Side),
                       Options.Names[Side], Options.ShowsStatistics, Result);
    }
    if (Compared.side(New).canRun())
      if (auto Loop = Compared.side(New).search().loopNote())
        Result.Notes.push_back(*Loop);
    if (Compared.side(New).canRun() &&
        Compared.side(New).search().isExhaustive())
      addProof();
    addLesserResults();
    addNotes();
    if (!absl::IsCancelled(FirstError))
      Result.Error = std::string(FirstError.message());
    return std::move(Result);
  }

private:
  void addProof() {
    Result.Saturations.clear();
    PerVersion<std::optional<Proof>> Proofs;
    for (Version Side : BothVersions) {
      ComparedProgram &Each = Compared.side(Side);
      Proofs[Side] = describeProof(Each.search(), Each.program());
      if (std::string &Reason = Proofs[Side]->Reason; !Reason.empty())
        Reason = concat("in the ", Options.Names[Side], ", ", Reason);
    }
    Proofs[Old]->OldClasses = std::exchange(Proofs[Old]->Classes, 0);
    Proofs[Old]->Estimate = 0;
    mergeProof(Proofs[Old], Proofs[New]);
    Proof &Both = Result.Exhaustive.emplace(*Proofs[New]);
    if (!Both.Complete && Both.Reason.empty() &&
        Compared.side(New).search().saturated())
      Both.Reason = concat("the search of the ", Options.Names[Old],
                           " was stopped after ", withCommas(Both.OldClasses),
                           " classes");
    if (Both.Complete && Result.NewBehaviours.empty() &&
        Compared.undecided(New) > 0) {
      Both.Complete = false;
      Both.Reason = "the budget ended before every difference had been checked";
    }
    if (Both.Complete &&
        (Compared.weakNewBehaviour() || Compared.accepted() > 0))
      Result.Headline = "This change adds no behaviour but what the notes name";
    for (std::string &Note : notesOnProof(Compared.side(New).search(),
                                          Compared.side(New).program()))
      Result.Notes.push_back(std::move(Note));
  }

  void addFailures() {
    std::vector<ComparedFailure> Found = Compared.failures(New);
    std::stable_partition(Found.begin(), Found.end(), [&](const auto &Each) {
      return Compared.isIntroduced(Each);
    });
    for (const ComparedFailure &Each : Found)
      if (Each.IsCommon || Compared.isIntroduced(Each))
        addFailure(Each);
      else
        Result.Notes.push_back(concat("The ", Options.Names[New], " showed a ",
                                      describe(Each.Witness->Signature.Kind),
                                      " that was not yet tried on the ",
                                      Options.Names[Old], "."));
    for (const ComparedFailure &Each : Compared.failures(Old))
      if (std::string Note = concat(
              "Only the ", Options.Names[Old], " showed the ",
              describe(Each.Witness->Signature.Kind),
              Each.Parties.empty()
                  ? ""
                  : " at " + shortLocation(Compared.side(Old).program().locate(
                                 Each.Parties[0])),
              ".");
          !Each.IsCommon && !absl::c_linear_search(Result.Notes, Note))
        Result.Notes.push_back(std::move(Note));
  }

  /// These do not decide the verdict unless the user asks, and beside a new
  /// finding they would only distract.
  void addLesserResults() {
    ComparedProgram &Showing = Compared.side(New);
    const Search &Searcher = Showing.search();
    Result.Scope.FragileRuns = Searcher.fragileRuns();
    if (Options.ListsUnconfirmed)
      Result.UnconfirmedRaces = reportUnconfirmedRaces(
          Compared.newUnconfirmedRaces(), Showing.program());
    std::vector<Failure> Fragile;
    if (Result.Findings.empty() || !Result.Findings[0].Introduced)
      for (const Failure &Each : Searcher.fragileFailures())
        if (Compared.isNewFragile(Each))
          Fragile.push_back(Each);
    Result.Fragile =
        reportFragile(Showing.runner(), Fragile, Options.Reporting);
    for (ReportedFinding &Entry : Result.Fragile) {
      Entry.Introduced = true;
      placeInBothSources(Map.match(), New, Entry.Steps);
    }
  }

  void addFailure(const ComparedFailure &Each) {
    ComparedProgram &Failing = Compared.side(New);
    Failure Found = *Each.Witness;
    bool Introduced = Compared.isIntroduced(Each);
    Attribution Why = Introduced && Options.ExplainFailure
                          ? Options.ExplainFailure(Each)
                          : Attribution{};
    if (Why.Simplest)
      if (absl::StatusOr<Run> Again = Failing.repeat(*Why.Simplest);
          Again.ok() && !Again->Findings.empty()) {
        Found.Cause = *Why.Simplest;
        Found.Evidence = *std::move(Again);
      }
    // Shrinking takes time, so only the first of each kind gets a story.
    ReportingOptions Reporting = Options.Reporting;
    if (!Introduced || !KindsShrunk.insert(Found.Signature.Kind).second)
      Reporting.ShrinkSeconds = 0;
    if (!Introduced)
      Reporting.NameCause = nullptr;
    ReportedFinding &Entry = Result.Findings.emplace_back(
        reportFailure(Failing.runner(), Found, Reporting, FirstError));
    Entry.Introduced = Introduced;
    if (!Why.Text.empty())
      Entry.Cause = Why.Text;
    placeInBothSources(Map.match(), New, Entry.Steps);
  }

  std::vector<ReportedBehaviour> behaviours(Version Side) {
    std::vector<ReportedBehaviour> Entries;
    std::map<std::string, std::vector<size_t>> ByCause;
    std::set<std::pair<std::string, std::string>> Said;
    std::set<std::string> Offered;
    for (const Candidate &Each : Compared.confirmed(Side)) {
      std::string Text = describeCandidate(Map, Each);
      std::string Acceptance = Side == New ? acceptanceLine(Map, Each) : "";
      if (!Said.emplace(Text, Acceptance).second)
        continue;
      // One line may accept several behaviours, as it has no line numbers. Each
      // still gets a line, so that the reader can count them; a comment tells
      // the repeats apart.
      std::vector<Location> Locations = locateCandidate(Map, Each);
      if (Side == New && !Offered.insert(Acceptance).second &&
          !Locations.empty())
        Acceptance += Locations.size() == 1
                          ? concat("  # line ", Locations[0].Line)
                          : concat("  # lines ", Locations[1].Line, " and ",
                                   Locations[0].Line);
      Attribution Why = Options.ExplainBehaviour(Each);
      std::vector<size_t> &Group = ByCause[Why.Text];
      if (Group.size() == EntriesPerCause) {
        ReportedBehaviour &Head = Entries[Group[0]];
        Head.Related.push_back(std::move(Text));
        if (Side == New)
          Head.Acceptance += "\n" + Acceptance;
        continue;
      }
      Group.push_back(Entries.size());
      ReportedBehaviour &Entry = Entries.emplace_back();
      Entry.Kind = describe(Each.What.Kind);
      Entry.Text = std::move(Text);
      Entry.Cause = Why.Text;
      Entry.Locations = std::move(Locations);
      Entry.Acceptance = std::move(Acceptance);
      if (Compared.side(Side).canRun())
        FirstError.Update(
            addReplay(Each, Why.Simplest.value_or(*Each.Seen->Witness), Entry));
    }
    return Entries;
  }

  absl::Status addReplay(const Candidate &Each, const Plan &Witness,
                         ReportedBehaviour &Entry) {
    // A native run is not repeatable, so it may take several to show the
    // behaviour again.
    constexpr int Attempts = 10;
    ComparedProgram &Showing = Compared.side(Each.Side);
    for (int Attempt = 0; Attempt < Attempts; ++Attempt) {
      IMPACT_ASSIGN_OR_RETURN(Run Again, Showing.repeat(Witness));
      const format::Behaviour *Shown = findBehaviour(Map, Each, Again);
      if (!Shown)
        continue;
      if (Options.Reporting.WantsTimeline) {
        Entry.Steps = timelineOf(Showing.program(), Again, *Shown);
        placeInBothSources(Map.match(), Each.Side, Entry.Steps);
      }
      SavedRun Saved = captureRun(Showing.runner(), Witness, std::move(Again));
      Saved.Story = {Entry.Text, Entry.Cause};
      IMPACT_ASSIGN_OR_RETURN(
          Entry.Replay,
          saveReplay(Options.Reporting.OutDirectory,
                     concat(Each.Side == New ? "new-" : "lost-", Entry.Kind),
                     Saved));
      break;
    }
    return absl::OkStatus();
  }

  void addNotes() {
    if (const Candidate *Weak = Compared.weakNewBehaviour();
        Weak && Result.NewBehaviours.empty())
      Result.Notes.push_back(
          concat("Threads also meet at a new object, with no "
                 "effect on the others. ",
                 describeCandidate(Map, *Weak)));
    if (size_t Count = Compared.accepted())
      Result.Notes.push_back(concat(
          "Left out because accepted: ", counted(Count, "behaviour"), "."));
    if (size_t Count = Compared.undecided(New))
      Result.Notes.push_back(concat(
          "Left out because too rare, or not yet tried on the ",
          Options.Names[Old], ": ", counted(Count, "behaviour"), " of the ",
          Options.Names[New], ". A larger --time or --runs looks further."));
    if (Compared.side(Old).canRun())
      return;
    Saturation Stored = Compared.saturation(Old);
    Result.Notes.push_back(concat(
        "A baseline cannot be tried, so what it lacks counts as new. This one "
        "has ",
        counted(Stored.Runs, "run"), "; the last ",
        withCommas(Stored.Runs - Stored.LastNewRun), " added nothing, and ",
        withCommas(Compared.difference().singletons(Old)), " of its ",
        counted(Stored.Behaviours, "behaviour"), " showed only once.",
        Stored.Saturated
            ? ""
            : " More runs may add more: extend it with impact record, "
              "or compare with the old program itself."));
  }

  Comparison &Compared;
  const Places &Map;
  const ComparisonReportOptions &Options;
  Report Result;
  absl::Status FirstError;
  std::set<format::FindingKind> KindsShrunk;
};

} // namespace

Report reportComparison(Comparison &Compared,
                        const ComparisonReportOptions &Options) {
  return ComparisonReporter(Compared, Options).write();
}

} // namespace impact
