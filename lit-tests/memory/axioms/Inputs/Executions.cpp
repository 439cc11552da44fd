#include "Executions.h"

#include <algorithm>

namespace axioms {
namespace {

constexpr int Unlocked = 0;
constexpr int Locked = 1;

Event eventOf(const Instruction &Step, bool Failed) {
  if (Step.Kind == Operation::Lock)
    return {Step.Kind, MutexLocation, std::memory_order_acquire, true, true};
  if (Step.Kind == Operation::Unlock)
    return {Step.Kind, MutexLocation, std::memory_order_release, false, true};
  return {Step.Kind, Step.Location, Failed ? Step.FailureOrder : Step.Order,
          Step.returnsValue(), Step.takesValue() && !Failed};
}

int valueWritten(const Instruction &Step, int Previous) {
  if (Step.usesMutex())
    return Step.Kind == Operation::Lock ? Locked : Unlocked;
  return Step.Kind == Operation::FetchAdd ? Previous + Step.Value : Step.Value;
}

bool canRead(const Instruction &Step, bool Failed, int Value) {
  if (Step.Kind == Operation::Lock)
    return Value == Unlocked;
  if (!Step.compares())
    return true;
  if (!Failed)
    return Value == Step.Expected;
  return Value != Step.Expected || Step.Kind == Operation::WeakExchange;
}

/// Makes three kinds of choice, one inside the other: which compare-exchanges
/// fail, the order of each location's writes, and what each read sees.
class Enumerator {
public:
  Enumerator(const Program &Code, ConsistencyCheck IsConsistent)
      : Code(Code), Size(Code.size()), IsConsistent(IsConsistent) {}

  std::set<Outcome> run() {
    chooseFailures(0);
    return Found;
  }

private:
  struct History {
    /// The events that write, in modification order.
    std::vector<int> Writes;
    /// Values[N] is what the location holds after N writes.
    std::vector<int> Values;
  };

  void chooseFailures(int Index) {
    if (Index == Size) {
      createEvents();
      chooseWriteOrder(0);
      return;
    }
    Result.Failed[Index] = false;
    chooseFailures(Index + 1);
    if (Code[Index].compares()) {
      Result.Failed[Index] = true;
      chooseFailures(Index + 1);
    }
  }

  void createEvents() {
    Candidate = {};
    Histories = {};
    std::vector<Event> &Events = Candidate.Events;
    for (int Index = 0; Index < Size; ++Index) {
      Events.push_back(eventOf(Code[Index], Result.Failed[Index]));
      if (Events[Index].Writes)
        Histories[Events[Index].Location].Writes.push_back(Index);
    }
    for (int From = 0; From < Size; ++From)
      for (int To = 0; To < Size; ++To) {
        if (Code[From].Thread == Code[To].Thread) {
          Candidate.SameThread.add(From, To);
          if (From < To)
            Candidate.ProgramOrder.add(From, To);
        }
        if (Events[From].Location != NoLocation &&
            Events[From].Location == Events[To].Location)
          Candidate.SameLocation.add(From, To);
      }
  }

  void chooseWriteOrder(int Location) {
    if (Location > MutexLocation) {
      chooseReads(0);
      return;
    }
    History &Past = Histories[Location];
    do {
      if (!computeValues(Past))
        continue;
      if (Location != MutexLocation)
        Result.Final[Location] = Past.Values.back();
      chooseWriteOrder(Location + 1);
    } while (std::next_permutation(Past.Writes.begin(), Past.Writes.end()));
  }

  /// Returns false if the writes cannot happen in this order.
  bool computeValues(History &Past) {
    Past.Values = {0};
    for (int Write : Past.Writes) {
      int Previous = Past.Values.back();
      if (!canRead(Code[Write], /*Failed=*/false, Previous))
        return false;
      WritesSeen[Write] = Past.Values.size() - 1;
      if (Code[Write].returnsValue())
        Result.Returned[Write] = Previous;
      Past.Values.push_back(valueWritten(Code[Write], Previous));
    }
    return true;
  }

  void chooseReads(int Index) {
    if (Index == Size) {
      checkCandidate();
      return;
    }
    const Event &Current = Candidate.Events[Index];
    if (!Current.Reads || Current.Writes) {
      chooseReads(Index + 1);
      return;
    }
    const std::vector<int> &Values = Histories[Current.Location].Values;
    for (size_t Seen = 0; Seen < Values.size(); ++Seen)
      if (canRead(Code[Index], Result.Failed[Index], Values[Seen])) {
        WritesSeen[Index] = Seen;
        Result.Returned[Index] = Values[Seen];
        chooseReads(Index + 1);
      }
  }

  void checkCandidate() {
    Candidate.ReadsFrom = Candidate.ModificationOrder = Candidate.FromRead = {};
    for (int Index = 0; Index < Size; ++Index)
      if (Candidate.Events[Index].Location != NoLocation)
        relateToWrites(Index);
    if (IsConsistent(Candidate))
      Found.insert(Result);
  }

  void relateToWrites(int Index) {
    const Event &Current = Candidate.Events[Index];
    const std::vector<int> &Writes = Histories[Current.Location].Writes;
    size_t Seen = WritesSeen[Index];
    if (Current.Reads && Seen > 0)
      Candidate.ReadsFrom.add(Writes[Seen - 1], Index);
    for (size_t Later = Seen + Current.Writes; Later < Writes.size(); ++Later) {
      if (Current.Reads)
        Candidate.FromRead.add(Index, Writes[Later]);
      if (Current.Writes)
        Candidate.ModificationOrder.add(Index, Writes[Later]);
    }
  }

  const Program &Code;
  const int Size;
  const ConsistencyCheck IsConsistent;

  std::array<History, MutexLocation + 1> Histories;
  /// For each access, how many writes to its location come before it.
  std::array<size_t, MaxInstructions> WritesSeen{};
  Execution Candidate;
  Outcome Result;
  std::set<Outcome> Found;
};

} // namespace

std::set<Outcome> consistentOutcomes(const Program &Code,
                                     ConsistencyCheck IsConsistent) {
  return Enumerator(Code, IsConsistent).run();
}

} // namespace axioms
