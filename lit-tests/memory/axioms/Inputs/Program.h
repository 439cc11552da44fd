// A small concurrent program, and the outcome of running it once.
//
// A program is one line of text. Bars separate threads, and commas separate
// instructions:
//
//     store x 1 relaxed, store y 2 release | load y acquire, load x relaxed
//
// Instructions are numbered from 0 across all threads, and the one with number
// N reads into the register rN. One outcome of this program is
//
//     r2=2 r3=1 x=1 y=2 z=0
#ifndef IMPACT_AXIOMS_PROGRAM_H
#define IMPACT_AXIOMS_PROGRAM_H

#include <array>
#include <atomic>
#include <string>
#include <vector>

namespace axioms {

constexpr int MaxThreads = 4;
constexpr int MaxInstructions = 12;
/// The atomic integers x, y and z, which start at 0.
constexpr int VariableCount = 3;
/// The only mutex has the location after theirs.
constexpr int MutexLocation = VariableCount;
constexpr int NoLocation = -1;

/// From the strongest to the weakest.
enum class Model { Sc, X86, Cpp };

enum class Operation {
  Load,           // load LOCATION ORDER
  Store,          // store LOCATION VALUE ORDER
  Exchange,       // exchange LOCATION VALUE ORDER
  FetchAdd,       // fetch_add LOCATION VALUE ORDER
  StrongExchange, // compare_strong LOCATION EXPECTED VALUE ORDER FAILURE_ORDER
  WeakExchange,   // compare_weak LOCATION EXPECTED VALUE ORDER FAILURE_ORDER
  Fence,          // fence ORDER
  Lock,           // lock
  Unlock,         // unlock
};

struct Instruction {
  int Thread = 0;
  Operation Kind = Operation::Fence;
  int Location = NoLocation;
  int Expected = 0;
  int Value = 0;
  std::memory_order Order = std::memory_order_relaxed;
  std::memory_order FailureOrder = std::memory_order_relaxed;

  bool usesMutex() const {
    return Kind == Operation::Lock || Kind == Operation::Unlock;
  }
  bool usesVariable() const { return Kind != Operation::Fence && !usesMutex(); }
  bool returnsValue() const {
    return usesVariable() && Kind != Operation::Store;
  }
  bool takesValue() const { return usesVariable() && Kind != Operation::Load; }
  bool compares() const {
    return Kind == Operation::StrongExchange || Kind == Operation::WeakExchange;
  }
};

/// Sorted by thread, and within a thread in program order.
using Program = std::vector<Instruction>;

/// What does not apply to an instruction stays zero.
struct Outcome {
  std::array<int, MaxInstructions> Returned{};
  /// Set for each compare-exchange that did not store.
  std::array<bool, MaxInstructions> Failed{};
  std::array<int, VariableCount> Final{};

  auto operator<=>(const Outcome &) const = default;
};

/// These throw std::invalid_argument on a word that they do not know.
Model parseModel(const std::string &Name);
Program parseProgram(const std::string &Text);

std::string toText(const Program &Code);
std::string toText(const Program &Code, const Outcome &Result);

} // namespace axioms

#endif
