#include "compare/Blame.h"

#include "model/Spelling.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>

#include <cmath>

namespace impact {
namespace {

using KnownEdit = Blame::KnownEdit;

// An edit gets points for what it can do, and for how it bears on a step. One
// point is what it loses when its distance from the step doubles.

/// It is on a line of the step's stack; and for each caller further out.
constexpr double OnLineOfStep = 6, PerCaller = 1;
/// It uses the step's variable itself, or only in a function that it calls.
constexpr double OnVariable = 4, OnVariableThroughCall = 2;
/// It weakens a memory order, in a failure that needs a weak read.
constexpr double OnWeakRead = 8;
/// An edit with fewer points than the best by this much is not named.
constexpr double ClearLead = 1;

/// The code that has run: in one run, or in all those of a search.
class Executed {
public:
  Executed(const SiteMatch &Match, Version Side) : Match(Match), Side(Side) {}

  void add(uint64_t SiteId) {
    const Site *At = Match.program(Side).site(SiteId);
    if (!At)
      return;
    Sites.insert(Match.find(Side, SiteId));
    Functions.insert(Match.outline(Side).function(At->Function));
  }

  /// A function with no site that shows at run time leaves no trace. It counts
  /// as run if a function that has run calls it.
  void addSilentCallees() {
    std::vector<const OutlinedFunction *> Pending(Functions.begin(),
                                                  Functions.end());
    std::erase(Pending, nullptr);
    while (!Pending.empty()) {
      const OutlinedFunction *Caller = Pending.back();
      Pending.pop_back();
      for (const Site *At : Caller->Sites)
        if (const OutlinedFunction *Callee =
                Match.outline(Side).function(At->Callee);
            Callee && absl::c_none_of(Callee->Sites, shows) &&
            Functions.insert(Callee).second)
          Pending.push_back(Callee);
    }
  }

  /// An edit in a part of a function that has not run can have had no effect.
  bool reaches(const Edit &Changed) const {
    const OutlinedFunction *Body = Changed.Body[Side];
    if (!Body || !Functions.contains(Body))
      return false;
    const Site *Own = Changed.OfSite ? Changed.OfSite->In[Side] : nullptr;
    if (Own && !Changed.OfSite->In[other(Side)] && shows(Own))
      return hasRun(Own);
    const Site *Before = nullptr, *After = nullptr;
    for (const Site *At : Body->Sites)
      if (shows(At) && At->Line < Changed.Line[Side])
        Before = At;
      else if (shows(At) && (!After || !hasRun(After)) &&
               (!After || After->Line == Changed.Line[Side]))
        After = At;
    return !Before || !After || hasRun(Before) || hasRun(After);
  }

private:
  static bool shows(const Site *At) {
    return (At->Flags & format::SiteRecord::Placed) != 0;
  }
  bool hasRun(const Site *At) const {
    return Sites.contains(Match.find(Side, At->Id));
  }

  const SiteMatch &Match;
  Version Side;
  absl::flat_hash_set<const MatchedSite *> Sites;
  absl::flat_hash_set<const OutlinedFunction *> Functions;
};

/// An event that the failure or behaviour needs.
struct Clue {
  /// Its frames in the user's source, innermost first, and how many of them are
  /// only wrappers.
  std::vector<const Site *> Frames;
  size_t Wrappers;
  std::string Variable;

  Clue(const Program &Code, format::ContextKey Key)
      : Frames(userFrames(Code, Key)), Wrappers(countWrappers(Code, Key)),
        Variable(variableKey(objectName(Code, Key))) {}
};

struct Suspect {
  const KnownEdit *Changed;
  double Points = 0;
  /// Whether it bears on any clue at all.
  bool Bears = false;
};

double pointsForEffect(const KnownEdit &Changed) {
  // The same operations, under new names or in a new function, mostly do what
  // they did.
  bool IsRestated = Changed.How == Edit::Renamed ||
                    (Changed.How == Edit::Moved &&
                     !(Changed.OfSite && Changed.OfSite->SameFunction));
  constexpr double ForRestating = -4;
  return double(Changed.Strongest) + (IsRestated ? ForRestating : 0);
}

class Ranking {
public:
  Ranking(const SiteMatch &Match, Version Side, std::vector<Clue> Clues,
          bool NeedsWeakRead)
      : Match(Match), Side(Side), Clues(std::move(Clues)),
        NeedsWeakRead(NeedsWeakRead) {}

  /// Best first.
  std::vector<Suspect> rank(const std::vector<KnownEdit> &Edits,
                            const Executed &Ran) const {
    std::vector<Suspect> Suspects;
    for (const KnownEdit &Each : Edits)
      if (Ran.reaches(Each))
        Suspects.push_back(judge(Each));
    absl::c_stable_sort(Suspects, [](const Suspect &One, const Suspect &Other) {
      return std::tie(One.Bears, One.Points) >
             std::tie(Other.Bears, Other.Points);
    });
    return Suspects;
  }

private:
  double pointsForPlace(const Edit &Changed, const Clue &Step) const {
    double Best = 0;
    for (size_t Rank = 0; Rank < Step.Frames.size(); ++Rank) {
      const Site &Frame = *Step.Frames[Rank];
      if (Match.outline(Side).function(Frame.Function) != Changed.Body[Side])
        continue;
      double Lines = std::abs(double(Frame.Line) - Changed.Line[Side]);
      double Callers = double(Rank - std::min(Rank, Step.Wrappers));
      Best =
          std::max({Best, 1.0,
                    OnLineOfStep - std::log2(1 + Lines) - Callers * PerCaller});
    }
    return Best;
  }

  Suspect judge(const KnownEdit &Changed) const {
    double Place = 0, Variable = 0;
    for (const Clue &Step : Clues) {
      Place = std::max(Place, pointsForPlace(Changed, Step));
      Variable = std::max(Variable,
                          Changed.Variables.contains(Step.Variable) ? OnVariable
                          : Changed.ThroughCalls.contains(Step.Variable)
                              ? OnVariableThroughCall
                              : 0);
    }
    double Bearing = Place + Variable +
                     (NeedsWeakRead && Changed.WeakensOrder ? OnWeakRead : 0);
    return {&Changed, Bearing + pointsForEffect(Changed), Bearing > 0};
  }

  const SiteMatch &Match;
  Version Side;
  std::vector<Clue> Clues;
  bool NeedsWeakRead;
};

/// Whether a reader would take the two for one edit: they are a few lines
/// apart, or like a lock and its unlock.
bool belongTogether(const KnownEdit &One, const KnownEdit &Other) {
  constexpr uint32_t FewLines = 3;
  auto [First, Last] = std::minmax(One.Line[New], Other.Line[New]);
  return One.Body[New] == Other.Body[New] &&
         (Last - First <= FewLines ||
          (One.How == Other.How && One.Strongest == EditReach::Synchronises &&
           Other.Strongest == One.Strongest &&
           One.Variables == Other.Variables));
}

std::string asSentence(std::string Text) {
  Text[0] = absl::ascii_toupper(Text[0]);
  return Text + ".";
}

std::string tellCause(const std::vector<Suspect> &Suspects) {
  constexpr size_t MostNamed = 3;
  if (getenv("BLAME"))
    for (size_t I = 0; I < std::min<size_t>(Suspects.size(), 8); ++I)
      fprintf(stderr, "%s%5.1f %s\n", I ? "" : "\n", Suspects[I].Points,
              describeEdit(*Suspects[I].Changed).c_str());
  if (Suspects.empty())
    return "Unknown. No code that ran was edited; look for a changed global "
           "constant, type, build flag or library.";
  const Suspect &Best = Suspects[0];
  std::vector<const KnownEdit *> Leaders;
  for (const Suspect &Each : Suspects)
    if ((!Best.Bears ||
         (Each.Bears && Each.Points + ClearLead > Best.Points)) &&
        absl::c_none_of(Leaders, [&](const KnownEdit *Leader) {
          return belongTogether(*Leader, *Each.Changed);
        }))
      Leaders.push_back(Each.Changed);
  // If only one edit has run, it need not be near.
  if (Leaders.size() == 1)
    return asSentence(describeEdit(*Best.Changed));
  if (!Best.Bears)
    return concat("Unknown. Of the ", Leaders.size(),
                  " edits that ran, none is in "
                  "a function or on a variable that is involved.");
  std::vector<std::string> Named;
  for (size_t Index = 0; Index < std::min(Leaders.size(), MostNamed); ++Index)
    Named.push_back(describeEdit(*Leaders[Index]));
  return concat("Unknown. ", Leaders.size(),
                " edits bear on it about equally: ", absl::StrJoin(Named, "; "),
                Leaders.size() > MostNamed ? "; and others." : ".");
}

} // namespace

Blame::Blame(const SiteMatch &Match) : Match(Match) {
  for (const Edit &Each : listEdits(Match))
    Edits.push_back({Each, reachOf(Match, Each)});
}

std::string
Blame::causeOf(Version Side,
               const std::vector<format::ContextKey> &Involved) const {
  const Program &Code = Match.program(Side);
  Executed Ran(Match, Side);
  for (const auto &[Key, Context] : Code.contexts())
    Ran.add(Context.Site);
  Ran.addSilentCallees();
  std::vector<Clue> Clues;
  Clues.reserve(Involved.size());
  for (format::ContextKey Key : Involved)
    Clues.emplace_back(Code, Key);
  return tellCause(
      Ranking(Match, Side, std::move(Clues), false).rank(Edits, Ran));
}

std::string Blame::causeOfFailure(const Run &Failed,
                                  const std::vector<StoryStep> &Steps) const {
  const Program &Code = Match.program(New);
  Executed Ran(Match, New);
  for (const format::Context &Each : Failed.Contexts)
    Ran.add(Each.Site);
  // Of another process, only the stacks of its finding are known.
  if (Failed.Findings[0].Source == FindingSource::OtherProcess)
    for (const auto &[Id, At] : Code.sites())
      Ran.add(Id);
  Ran.addSilentCallees();
  std::vector<Clue> Clues;
  Clues.reserve(Steps.size());
  for (const StoryStep &Step : Steps)
    Clues.emplace_back(Code, Failed.key(Step.Where));
  return tellCause(Ranking(Match, New, std::move(Clues), Failed.hasWeakReads())
                       .rank(Edits, Ran));
}

} // namespace impact
