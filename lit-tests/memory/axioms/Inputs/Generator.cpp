// Most random programs behave alike under every model. So each program of the
// result has a purpose, and programs are drawn until one serves it.
#include "Generator.h"
#include "Axioms.h"
#include "RandomProgram.h"

#include <algorithm>

namespace axioms {
namespace {

enum class Purpose {
  /// The model allows an outcome that sequential consistency does not.
  Weak,
  /// Orders, fences or the mutex forbid an outcome that the model would allow.
  Synchronised,
  /// The model forbids an outcome that relaxed C++ would allow.
  StrongerThanRelaxed,
  Any,
};

/// A few hundred schedules cannot cover a program with many more outcomes.
constexpr size_t MaxOutcomes = 32;

Purpose choosePurpose(std::mt19937_64 &Random, Model Memory) {
  uint64_t Percentile = Random() % 100;
  if (Percentile < 5)
    return Purpose::Any;
  if (Percentile < 25 || Memory == Model::Sc)
    return Purpose::StrongerThanRelaxed;
  return Percentile < 55 ? Purpose::Synchronised : Purpose::Weak;
}

/// Fences and the mutex become relaxed fences, which do nothing.
Program withoutSynchronisation(Program Code) {
  for (Instruction &Step : Code) {
    if (Step.usesMutex())
      Step.Kind = Operation::Fence;
    Step.Order = Step.FailureOrder = std::memory_order_relaxed;
  }
  return Code;
}

/// Whether `Memory` gives `Code` an outcome that is neither sequentially
/// consistent nor in `Known`.
bool hasOtherWeakOutcome(const Program &Code, Model Memory,
                         std::set<Outcome> Known) {
  Known.merge(allowedOutcomes(Code, Model::Sc));
  std::set<Outcome> Allowed = allowedOutcomes(Code, Memory);
  return !std::includes(Known.begin(), Known.end(), Allowed.begin(),
                        Allowed.end());
}

bool serves(const Program &Drawn, Purpose Goal, Model Memory) {
  // Spurious failures alone would make a program look weak.
  Program Code = withoutSpuriousFailures(Drawn);
  std::set<Outcome> Allowed = allowedOutcomes(Code, Memory);
  if (Allowed.size() > MaxOutcomes)
    return false;
  if (Goal == Purpose::Any)
    return true;
  if (Goal == Purpose::Weak)
    return Allowed != allowedOutcomes(Code, Model::Sc);
  return hasOtherWeakOutcome(
      withoutSynchronisation(Code),
      Goal == Purpose::Synchronised ? Memory : Model::Cpp, std::move(Allowed));
}

} // namespace

std::vector<Program> generatePrograms(Model Memory, size_t Count, uint64_t Seed,
                                      const std::vector<Program> &Originals) {
  std::mt19937_64 Random(Seed);
  std::vector<Program> Programs;
  while (Programs.size() < Count) {
    Purpose Goal = choosePurpose(Random, Memory);
    // The layout is fixed first, or the one that serves most easily would win.
    constexpr std::array ThreadCounts{2, 2, 3, 3, MaxThreads};
    Layout Plan{ThreadCounts[Random() % ThreadCounts.size()],
                Random() % 10 == 0};
    const Program *Original = nullptr;
    if (!Originals.empty() && Random() % 2 == 0)
      Original = &Originals[Random() % Originals.size()];
    // Some layouts and originals almost never serve some purposes.
    constexpr int MaxAttempts = 1000;
    for (int Attempt = 0; Attempt < MaxAttempts; ++Attempt) {
      Program Code = Original ? randomVariation(Random, *Original)
                              : randomProgram(Random, Plan);
      if (serves(Code, Goal, Memory)) {
        Programs.push_back(std::move(Code));
        break;
      }
    }
  }
  return Programs;
}

} // namespace axioms
