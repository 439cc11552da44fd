#include "search/LongLoops.h"

#include "model/Conflict.h"
#include "search/Translation.h"
#include "support/Status.h"
#include "support/Text.h"

#include <llvm/ADT/IntEqClasses.h>

#include <map>

namespace impact {
namespace {

using format::ContextIndex;

/// A shorter loop is not worth a remark.
constexpr uint64_t LeastRounds = 1000;

/// Counts how a trace moves through the tree of calling contexts.
class LoopFinder {
public:
  LoopFinder(const Program &Code, const Run &Done)
      : Code(Code), Done(Done), Nodes(Done.Contexts.size()) {
    std::vector<ContextIndex> Latest(Done.Threads.size());
    for (const format::Event &Each : Done.Events) {
      move(std::exchange(Latest[Each.Thread], Each.Where), Each.Where);
      Node &Leaf = Nodes[Each.Where];
      ++Leaf.Events;
      Leaf.Spins += (Each.Flags & format::Event::Spinning) != 0;
      Leaf.Modifies |= rt::effectOf(Each) == rt::Effect::Modifies;
    }
    for (ContextIndex Index = Nodes.size(); Index-- > 1;)
      Nodes[parentOf(Index)].include(Nodes[Index]);
  }

  /// The loop with the most events, if such loops make up most of the trace.
  std::optional<LongLoop> longest() const {
    std::map<Location, LongLoop> ByLine;
    uint64_t InLoops = 0;
    for (const std::vector<ContextIndex> &Body : findBodies())
      if (std::optional<LongLoop> Loop = describe(Body)) {
        LongLoop &Sum = ByLine[Loop->Line];
        Sum.Rounds += Loop->Rounds;
        Sum.Events += Loop->Events;
        InLoops += Loop->Events;
      }
    if (2 * InLoops <= Done.Events.size())
      return std::nullopt;
    const auto &[Line, Most] = *std::max_element(
        ByLine.begin(), ByLine.end(), [](const auto &One, const auto &Other) {
          return One.second.Events < Other.second.Events;
        });
    return LongLoop{Line, Most.Rounds, Most.Events, Done.Events.size(),
                    Done.isTruncated()};
  }

private:
  struct Node {
    /// How often a thread came to this context from outside it, and the sibling
    /// that it last came from.
    uint64_t Entries = 0;
    ContextIndex CameFrom = 0;
    /// These three include what the context calls.
    uint64_t Events = 0, Spins = 0;
    bool Modifies = false;

    void include(const Node &Other) {
      Events += Other.Events;
      Spins += Other.Spins;
      Modifies |= Other.Modifies;
    }
  };

  ContextIndex parentOf(ContextIndex Index) const {
    return Done.Contexts[Index].Parent;
  }
  const Site *siteOf(ContextIndex Index) const {
    return Code.site(Done.Contexts[Index].Site);
  }
  bool isInLoop(ContextIndex Index) const {
    const Site *At = siteOf(Index);
    return At && At->Nesting.find('L') != std::string_view::npos;
  }

  /// A parent has a lower index than its children, so the two ends meet at
  /// their common caller.
  void move(ContextIndex From, ContextIndex To) {
    Nodes[To].Entries += From == To;
    ContextIndex Left = 0, Entered = 0;
    while (From != To) {
      if (From > To) {
        Left = std::exchange(From, parentOf(From));
      } else {
        Entered = std::exchange(To, parentOf(To));
        ++Nodes[Entered].Entries;
      }
    }
    Nodes[Entered].CameFrom = Left;
  }

  /// The outermost contexts that are entered often. Those that follow each
  /// other are one loop's body.
  std::vector<std::vector<ContextIndex>> findBodies() const {
    std::vector<bool> IsOutermost(Nodes.size()), IsRepeated(Nodes.size());
    for (ContextIndex Index = 1; Index < Nodes.size(); ++Index) {
      bool IsInside = IsRepeated[parentOf(Index)];
      IsOutermost[Index] = !IsInside && Nodes[Index].Entries >= LeastRounds;
      IsRepeated[Index] = IsInside || IsOutermost[Index];
    }
    llvm::IntEqClasses Loops(Nodes.size());
    for (ContextIndex Index = 1; Index < Nodes.size(); ++Index)
      if (IsOutermost[Index] && IsOutermost[Nodes[Index].CameFrom])
        Loops.join(Index, Nodes[Index].CameFrom);
    std::vector<std::vector<ContextIndex>> Bodies(Nodes.size());
    for (ContextIndex Index = 1; Index < Nodes.size(); ++Index)
      if (IsOutermost[Index])
        Bodies[Loops.findLeader(Index)].push_back(Index);
    std::erase_if(Bodies, [](const auto &Each) { return Each.empty(); });
    return Bodies;
  }

  /// The nearest frame, from `Start` outwards, that lies in a loop of the
  /// user's. A library's loops are not in the site table, so without one this
  /// gives the user's call of the library. 0 if there is none.
  ContextIndex findLineInLoop(ContextIndex Start) const {
    ContextIndex LibraryCall = 0;
    bool WasInLibrary = false;
    for (ContextIndex Frame = Start; Frame != 0; Frame = parentOf(Frame)) {
      if (const Site *At = siteOf(Frame); !At || At->inSystemHeader())
        WasInLibrary = true;
      else if (isInLoop(Frame))
        return Frame;
      else if (WasInLibrary && LibraryCall == 0)
        LibraryCall = Frame;
    }
    return LibraryCall;
  }

  /// Nothing for a loop that only waits, or that the user's code does not lead
  /// to.
  std::optional<LongLoop>
  describe(const std::vector<ContextIndex> &Body) const {
    Node Whole;
    for (ContextIndex Each : Body)
      Whole.include(Nodes[Each]);
    if (!Whole.Modifies || 2 * Whole.Spins > Whole.Events)
      return std::nullopt;
    // A loop that does nothing but call one function is never seen to leave it.
    // That shows as a repeated context which is in no loop of its own function,
    // and the loop is then a caller's.
    ContextIndex Line = *std::max_element(
        Body.begin(), Body.end(), [&](ContextIndex One, ContextIndex Other) {
          return std::pair(!isInLoop(One), Nodes[One].Events) <
                 std::pair(!isInLoop(Other), Nodes[Other].Events);
        });
    uint64_t Rounds = Nodes[Line].Entries;
    Line = findLineInLoop(Line);
    if (Line == 0)
      return std::nullopt;
    return LongLoop{Code.locate(Done.key(Line)), Rounds, Whole.Events};
  }

  const Program &Code;
  const Run &Done;
  /// One for each context.
  std::vector<Node> Nodes;
};

} // namespace

void LongLoops::learn(const Program &Code, const Run &Done, bool HasTrace) {
  // A failure cuts a run short.
  if (HadRunWithout || !Done.Findings.empty() || Done.WasBeyondLimits)
    return;
  HadRunWithout = !search::isLong(viewOf(Done));
  if (HadRunWithout || !HasTrace)
    return;
  std::optional<LongLoop> Loop = LoopFinder(Code, Done).longest();
  HadRunWithout = !Loop;
  if (Loop && (!Found || Loop->Events < Found->Events))
    Found = std::move(Loop);
}

std::optional<std::string> LongLoops::note() const {
  if (HadRunWithout || !Found)
    return std::nullopt;
  return concat("A loop repeats ", shortLocation(Found->Line), " in ",
                Found->Line.Function,
                Found->IsTruncated ? " more than " : " about ",
                counted(Found->Rounds, "time"), " in a run, and takes ",
                (100 * Found->Events + Found->AllEvents / 2) / Found->AllEvents,
                "% of the run's events; fewer rounds give more schedules per "
                "second.");
}

} // namespace impact
