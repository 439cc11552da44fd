#include "RandomProgram.h"

#include <algorithm>
#include <initializer_list>

namespace axioms {
namespace {

using enum Operation;
using enum std::memory_order;

/// Locking and unlocking come on top of these.
constexpr int MaxOperations = 8;

class Builder {
public:
  explicit Builder(std::mt19937_64 &Random) : Random(Random) {}

  Program build(Layout Plan) {
    std::vector<int> Lengths(Plan.Threads, 1);
    int Operations = between(Plan.Threads + 2, MaxOperations);
    for (int Extra = Plan.Threads; Extra < Operations; ++Extra)
      ++Lengths[below(Plan.Threads)];
    for (int Thread = 0; Thread < Plan.Threads; ++Thread) {
      addThread(Thread, Lengths[Thread]);
      if (Plan.UsesMutex && Thread < 2)
        addCriticalSection(Thread, Lengths[Thread]);
    }
    chooseExpectedValues();
    return Code;
  }

  Program vary(const Program &Original) {
    int Operations = Original.size();
    for (const Instruction &Step : Original) {
      bool InsideThread = !Code.empty() && Code.back().Thread == Step.Thread;
      if (InsideThread && Operations < MaxOperations && below(6) == 0) {
        addFence(Step.Thread);
        ++Operations;
      }
      Instruction Changed = Step;
      if (Step.usesVariable() && below(6) == 0)
        Changed.Kind = anyUpdate();
      if (!Step.usesMutex() && below(4) == 0)
        Changed.Order = order(Changed.Kind);
      add(Changed);
    }
    chooseExpectedValues();
    return Code;
  }

private:
  // The standard's distributions differ between libraries.
  int below(size_t Limit) { return Random() % Limit; }
  int between(int Low, int High) { return Low + below(High - Low + 1); }
  template <typename Value> Value oneOf(std::initializer_list<Value> Values) {
    return Values.begin()[below(Values.size())];
  }

  void addThread(int Thread, int Length) {
    int Location = below(Variables);
    for (int Position = 0; Position < Length; ++Position) {
      // A fence does nothing at either end of a thread.
      if (Position > 0 && Position + 1 < Length && below(5) < 2) {
        addFence(Thread);
        continue;
      }
      addAccess(Thread, Location);
      // Weak outcomes need threads that move between locations.
      if (below(4) > 0)
        Location = (Location + between(1, Variables - 1)) % Variables;
    }
  }

  void addAccess(int Thread, int Location) {
    Operation Kind = below(4) == 0 ? anyUpdate() : oneOf({Load, Store});
    add({.Thread = Thread,
         .Kind = Kind,
         .Location = Location,
         .Order = order(Kind)});
  }

  void addFence(int Thread) {
    add({.Thread = Thread, .Kind = Fence, .Order = order(Fence)});
  }

  void add(Instruction Step) {
    // A value tells which store and which additions made it.
    if (Step.Kind == FetchAdd)
      Step.Value = 10 << Additions++;
    else if (Step.takesValue())
      Step.Value = ++Stores;
    if (Step.compares())
      Step.FailureOrder = order(Load);
    Code.push_back(Step);
  }

  void addCriticalSection(int Thread, int ThreadLength) {
    int Length = std::min(2, ThreadLength);
    int End = Code.size() - below(ThreadLength - Length + 1);
    Code.insert(Code.begin() + End, {Thread, Unlock});
    Code.insert(Code.begin() + End - Length, {Thread, Lock});
  }

  Operation anyUpdate() {
    return oneOf({Exchange, FetchAdd, StrongExchange, WeakExchange});
  }

  std::memory_order order(Operation Kind) {
    if (MostlySeqCst && below(4) > 0)
      return seq_cst;
    if (Kind == Load)
      return oneOf({relaxed, relaxed, consume, acquire, acquire, seq_cst});
    if (Kind == Store)
      return oneOf({relaxed, relaxed, release, release, seq_cst});
    return oneOf({relaxed, acquire, release, acq_rel, seq_cst});
  }

  void chooseExpectedValues() {
    for (Instruction &Step : Code)
      if (Step.compares())
        Step.Expected = likelyValue(Step);
  }

  /// A value that the location may hold, so that comparing can succeed.
  int likelyValue(const Instruction &Comparison) {
    std::vector<int> Values{0};
    for (const Instruction &Step : Code)
      if (&Step != &Comparison && Step.takesValue() &&
          Step.Location == Comparison.Location)
        Values.push_back(Step.Value);
    return Values[below(Values.size())];
  }

  std::mt19937_64 &Random;
  const int Variables = between(2, VariableCount);
  /// The rules of seq_cst matter only where several operations have that order.
  const bool MostlySeqCst = below(3) == 0;
  int Stores = 0;
  int Additions = 0;
  Program Code;
};

} // namespace

Program randomProgram(std::mt19937_64 &Random, Layout Plan) {
  return Builder(Random).build(Plan);
}

Program randomVariation(std::mt19937_64 &Random, const Program &Original) {
  return Builder(Random).vary(Original);
}

} // namespace axioms
