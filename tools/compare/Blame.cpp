#include "compare/Blame.h"

#include "compare/ExecutedCode.h"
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
/// It loses these; see pointsForEffect.
constexpr double ForRestating = 4, ForBeingIndirect = 2;
/// An edit with fewer points than the best by this much is not named.
constexpr double ClearLead = 1;

/// An event that the failure or behaviour needs.
struct Clue {
  /// Its frames in the user's source, innermost first, and how many of them are
  /// only wrappers.
  std::vector<const Site *> Frames;
  size_t Wrappers;
  std::string Variable;
  /// It is the access of a race that takes the variable's usual lock.
  bool KeepsConvention = false;

  Clue(const Program &Code, format::ContextKey Key)
      : Frames(userFrames(Code, Key)), Wrappers(countWrappers(Code, Key)),
        Variable(variableKey(objectName(Code, Key))) {}
};

struct Suspect {
  const KnownEdit *Changed;
  double Points = 0;
  /// Whether it bears on any clue at all.
  bool Bears = false;

  /// Of two with equal points, synchronisation that is gone frees threads to do
  /// more than any that is new.
  auto rank() const {
    return std::tuple(Bears, Points,
                      Changed->How == Edit::Removed &&
                          Changed->Strongest == EditReach::Synchronises);
  }
};

double pointsForEffect(const KnownEdit &Changed) {
  // The same operations, under new names or in a new function, mostly do what
  // they did.
  bool IsRestated = Changed.How == Edit::Renamed ||
                    (Changed.How == Edit::Moved &&
                     !(Changed.OfSite && Changed.OfSite->SameFunction));
  // What seems to have moved has often only been passed by the code that was
  // edited. And nobody writes the call of a destructor.
  const Site *At =
      Changed.OfSite
          ? Changed.OfSite->In[Changed.How == Edit::Removed ? Old : New]
          : nullptr;
  bool IsIndirect = Changed.How == Edit::Moved ||
                    Changed.How == Edit::Renested ||
                    (At && callsDestructor(*At));
  return double(Changed.Strongest) - (IsRestated   ? ForRestating
                                      : IsIndirect ? ForBeingIndirect
                                                   : 0);
}

class Ranking {
public:
  Ranking(const SiteMatch &Match, Version Side, std::vector<Clue> Clues,
          bool NeedsWeakRead)
      : Match(Match), Side(Side), Clues(std::move(Clues)),
        NeedsWeakRead(NeedsWeakRead) {}

  /// Best first.
  std::vector<Suspect> rank(const std::vector<KnownEdit> &Edits,
                            const ExecutedCode &Ran) const {
    std::vector<Suspect> Suspects;
    for (const KnownEdit &Each : Edits)
      if (Ran.reaches(Each))
        Suspects.push_back(judge(Each));
    absl::c_stable_sort(Suspects, [](const Suspect &One, const Suspect &Other) {
      return One.rank() > Other.rank();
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
      double Points = pointsForPlace(Changed, Step);
      Place = std::max(Place, Step.KeepsConvention ? Points / 2 : Points);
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

/// How many lines of the program access the variable under the same lock as the
/// context does; 0 if that holds none.
size_t linesUnderSameLock(const Program &Code, format::ContextKey Key) {
  auto LockAt = [&](const KnownContext &Access) {
    const KnownContext *Anchor =
        Access.Anchors.empty() ? nullptr : Code.context(Access.Anchors[0]);
    return Anchor && format::isLockAcquisition(Anchor->What)
               ? std::optional(variableKey(objectName(Code, Anchor->Key)))
               : std::nullopt;
  };
  const KnownContext *Own = Code.context(Key);
  std::optional<std::string> Lock = Own ? LockAt(*Own) : std::nullopt;
  std::string Variable = variableKey(objectName(Code, Key));
  std::set<Location> Lines;
  for (const auto &[Other, Access] : Code.contexts())
    if (Lock && format::isAccess(Access.What) && LockAt(Access) == Lock &&
        variableKey(objectName(Code, Other)) == Variable)
      Lines.insert(Code.locate(Other));
  return Lines.size();
}

/// Of the two accesses of a race, the one that breaks the program's own habit
/// of locking is the likelier mistake. Returns the other, or 0.
format::ContextIndex conventionalAccess(const Program &Code,
                                        const Run &Failed) {
  const RunFinding &Race = Failed.Findings[0];
  if (Race.Kind != format::FindingKind::DataRace || Race.Parties.size() != 2)
    return 0;
  format::ContextIndex One = Race.Parties[0].Where,
                       Other = Race.Parties[1].Where;
  size_t ForOne = linesUnderSameLock(Code, Failed.key(One)),
         ForOther = linesUnderSameLock(Code, Failed.key(Other));
  return ForOne > ForOther ? One : ForOther > ForOne ? Other : 0;
}

std::string asSentence(std::string Text) {
  Text[0] = absl::ascii_toupper(Text[0]);
  return Text + ".";
}

std::string tellCause(const std::vector<Suspect> &Suspects, bool NamesNext) {
  constexpr size_t MostNamed = 3;
  if (Suspects.empty())
    return "Unknown. No code that ran was edited; look for a changed global "
           "constant, type, build flag or library.";
  const Suspect &Best = Suspects[0];
  // One for each group of edits that belong together.
  std::vector<Suspect> Groups;
  for (const Suspect &Each : Suspects)
    if (Each.Bears == Best.Bears &&
        absl::c_none_of(Groups, [&](const Suspect &Group) {
          return belongTogether(*Group.Changed, *Each.Changed);
        }))
      Groups.push_back(Each);
  // If only one edit has run, it need not be near.
  if (!Best.Bears && Groups.size() > 1)
    return concat("Unknown. Of the ", Groups.size(),
                  " edits that ran, none is in "
                  "a function or on a variable that is involved.");
  size_t Tied = absl::c_count_if(Groups, [&](const Suspect &Each) {
    return Each.Points + ClearLead > Best.Points;
  });
  std::vector<std::string> Named;
  for (size_t Index = 0; Index < std::min(Groups.size(), MostNamed); ++Index)
    Named.push_back(describeEdit(*Groups[Index].Changed));
  if (Tied > 1) {
    Named.resize(std::min(Tied, MostNamed));
    return concat("Unknown. ", Tied, " edits bear on it about equally: ",
                  absl::StrJoin(Named, "; "),
                  Tied > MostNamed ? "; and others." : ".");
  }
  return asSentence(Named[0]) + (NamesNext && Named.size() > 1
                                     ? concat(" Less likely: ", Named[1], ".")
                                     : "");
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
  std::vector<uint64_t> Sites;
  for (const auto &[Key, Context] : Code.contexts())
    Sites.push_back(Context.Site);
  ExecutedCode Ran(Match, Side, Sites);
  std::vector<Clue> Clues;
  Clues.reserve(Involved.size());
  for (format::ContextKey Key : Involved)
    Clues.emplace_back(Code, Key);
  // The report groups behaviours by this text, so it names no runner-up.
  return tellCause(
      Ranking(Match, Side, std::move(Clues), /*NeedsWeakRead=*/false)
          .rank(Edits, Ran),
      /*NamesNext=*/false);
}

std::string Blame::causeOfFailure(const Run &Failed,
                                  const std::vector<StoryStep> &Steps) const {
  const Program &Code = Match.program(New);
  std::vector<uint64_t> Sites;
  Sites.reserve(Failed.Contexts.size());
  for (const format::Context &Each : Failed.Contexts)
    Sites.push_back(Each.Site);
  // Of another process, only the stacks of its finding are known.
  if (Failed.Findings[0].Source == FindingSource::OtherProcess)
    for (const auto &[Id, At] : Code.sites())
      Sites.push_back(Id);
  ExecutedCode Ran(Match, New, Sites);
  std::vector<Clue> Clues;
  Clues.reserve(Steps.size());
  format::ContextIndex Conventional = conventionalAccess(Code, Failed);
  for (const StoryStep &Step : Steps)
    Clues.emplace_back(Code, Failed.key(Step.Where)).KeepsConvention =
        Step.Where == Conventional;
  return tellCause(Ranking(Match, New, std::move(Clues), Failed.hasWeakReads())
                       .rank(Edits, Ran),
                   /*NamesNext=*/true);
}

} // namespace impact
