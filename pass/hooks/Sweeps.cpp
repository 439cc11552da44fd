#include "hooks/Sweeps.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/LoopUtils.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

namespace impact::pass {
namespace {

/// A sweep costs about as much as this many single hooks.
constexpr unsigned MinTripCount = 4;

/// An access that moves by a constant step in each iteration.
struct Strided {
  AccessHook *Planned;
  const SCEV *Start;
  int64_t Size;
};

/// Groups the accesses that unrolling or vectorising made from one site: their
/// placement, whether they write, and their stride.
using SweepKey = std::tuple<PlacementIndex, unsigned, int64_t>;

bool isSweepable(const Loop &L) {
  return L.isInnermost() && L.getLoopLatch() &&
         L.getExitingBlock() == L.getLoopLatch() &&
         all_of(L.blocks(), [](const BasicBlock *Block) {
           return none_of(*Block, [](const Instruction &I) {
             return maySynchronise(I) || I.isVolatile();
           });
         });
}

class SweepFinder {
public:
  SweepFinder(HookPlan &Plan, FunctionAnalysisManager &Analyses)
      : Plan(Plan), Loops(Analyses.getResult<LoopAnalysis>(*Plan.Target)),
        Dominators(Analyses.getResult<DominatorTreeAnalysis>(*Plan.Target)),
        Evolution(Analyses.getResult<ScalarEvolutionAnalysis>(*Plan.Target)),
        Word(Type::getInt64Ty(Plan.Target->getContext())) {}

  void gather(Loop &L, ArrayRef<AccessHook *> Hooks) {
    const SCEV *BackedgeCount = Evolution.getBackedgeTakenCount(&L);
    unsigned MaxTrips = Evolution.getSmallConstantMaxTripCount(&L);
    if (isa<SCEVCouldNotCompute>(BackedgeCount) ||
        !isExpandable(BackedgeCount) ||
        Evolution.getTypeSizeInBits(BackedgeCount->getType()) > 64 ||
        (MaxTrips != 0 && MaxTrips < MinTripCount))
      return;
    BackedgeCount = Evolution.getNoopOrZeroExtend(BackedgeCount, Word);

    MapVector<SweepKey, SmallVector<Strided, 4>> Groups;
    for (AccessHook *Planned : Hooks) {
      const Access &Operation = Planned->Operation;
      const auto *Size = dyn_cast<ConstantInt>(Operation.Size);
      if (!Size || !Size->getValue().isIntN(32) || Operation.Condition ||
          !Dominators.dominates(Planned->At->getParent(), L.getLoopLatch()))
        continue;
      if (auto [Start, Step] = startAndStride(Operation.Address, L);
          Start && isExpandable(Start))
        Groups[{Planned->Placement, Operation.Writes, Step}].push_back(
            {Planned, Start, int64_t(Size->getZExtValue())});
    }
    for (auto &[Key, Members] : Groups)
      addSweep(L, Members, std::get<int64_t>(Key), BackedgeCount);
  }

private:
  /// Whether the expression can be computed before the loop without trapping.
  static bool isExpandable(const SCEV *Expression) {
    return !SCEVExprContains(Expression, [](const SCEV *Part) {
      if (const auto *Division = dyn_cast<SCEVUDivExpr>(Part))
        return !isa<SCEVConstant>(Division->getRHS()) ||
               Division->getRHS()->isZero();
      const auto *Outer = dyn_cast<SCEVAddRecExpr>(Part);
      return Outer && !Outer->isAffine();
    });
  }

  /// Returns the address in the first iteration and the stride, or a null
  /// address if the stride is not constant.
  std::pair<const SCEV *, int64_t> startAndStride(Value *Address,
                                                  const Loop &L) {
    const SCEV *Expression = Evolution.getSCEV(Address);
    if (Evolution.isLoopInvariant(Expression, &L))
      return {Expression, 0};
    const auto *Recurrence = dyn_cast<SCEVAddRecExpr>(Expression);
    if (!Recurrence || Recurrence->getLoop() != &L || !Recurrence->isAffine())
      return {};
    const auto *Step = dyn_cast<SCEVConstant>(Recurrence->getOperand(1));
    if (!Step || !Step->getAPInt().isSignedIntN(32))
      return {};
    return {Recurrence->getStart(), Step->getAPInt().getSExtValue()};
  }

  /// The bytes that the members touch in one iteration, counted from the first
  /// member's start; nothing if they leave a gap.
  std::optional<std::pair<int64_t, int64_t>> extent(ArrayRef<Strided> Members) {
    SmallVector<std::pair<int64_t, int64_t>, 4> Pieces;
    for (const Strided &Member : Members) {
      const auto *Distance = dyn_cast<SCEVConstant>(
          Evolution.getMinusSCEV(Member.Start, Members.front().Start));
      if (!Distance || !Distance->getAPInt().isSignedIntN(32))
        return std::nullopt;
      int64_t Begin = Distance->getAPInt().getSExtValue();
      Pieces.emplace_back(Begin, Begin + Member.Size);
    }
    llvm::sort(Pieces);
    auto [Begin, End] = Pieces.front();
    for (auto [PieceBegin, PieceEnd] : Pieces) {
      if (PieceBegin > End)
        return std::nullopt;
      End = std::max(End, PieceEnd);
    }
    return std::pair{Begin, End};
  }

  void addSweep(Loop &L, ArrayRef<Strided> Members, int64_t Step,
                const SCEV *BackedgeCount) {
    auto Touched = extent(Members);
    if (!Touched || Touched->second - Touched->first < std::abs(Step))
      return;
    BasicBlock *Entry = L.getLoopPreheader();
    if (!Entry)
      Entry = InsertPreheaderForLoop(&L, &Dominators, &Loops, nullptr, false);
    if (!Entry)
      return;

    auto Number = [&](int64_t Value) {
      return Evolution.getConstant(Word, Value, /*isSigned=*/true);
    };
    const SCEV *TotalStride =
        Evolution.getMulExpr(BackedgeCount, Number(std::abs(Step)));
    const SCEV *Lowest =
        Evolution.getAddExpr(Members.front().Start, Number(Touched->first));
    if (Step < 0)
      Lowest = Evolution.getMinusSCEV(Lowest, TotalStride);
    const SCEV *Size = Evolution.getAddExpr(
        TotalStride, Number(Touched->second - Touched->first));

    Instruction *At = Entry->getTerminator();
    SCEVExpander Expander = makeExpander(Evolution, *At->getModule());
    const AccessHook &First = *Members.front().Planned;
    SweepHook Sweep{
        {{At, First.Placement},
         {Expander.expandCodeFor(Lowest, Lowest->getType(), At),
          Expander.expandCodeFor(Size, Word, At), First.Operation.Writes}},
        {}};
    for (const Strided &Member : Members) {
      Sweep.PerAccessHooks.push_back(*Member.Planned);
      Member.Planned->At = nullptr;
    }
    Plan.Sweeps.push_back(std::move(Sweep));
  }

  static SCEVExpander makeExpander(ScalarEvolution &Evolution,
                                   [[maybe_unused]] const Module &M) {
#if LLVM_VERSION_MAJOR < 22
    return SCEVExpander(Evolution, M.getDataLayout(), "sweep",
                        /*PreserveLCSSA=*/false);
#else
    return SCEVExpander(Evolution, "sweep", /*PreserveLCSSA=*/false);
#endif
  }

  HookPlan &Plan;
  LoopInfo &Loops;
  DominatorTree &Dominators;
  ScalarEvolution &Evolution;
  Type *Word;
};

} // namespace

unsigned gatherSweeps(HookPlan &Plan, FunctionAnalysisManager &Analyses) {
  if (Plan.Accesses.empty() || Plan.Target->size() == 1)
    return 0;
  LoopInfo &Loops = Analyses.getResult<LoopAnalysis>(*Plan.Target);
  MapVector<Loop *, SmallVector<AccessHook *, 8>> ByLoop;
  for (AccessHook &Planned : Plan.Accesses)
    if (Loop *Around = Loops.getLoopFor(Planned.At->getParent()))
      ByLoop[Around].push_back(&Planned);
  for (auto &[Around, Hooks] : ByLoop)
    if (isSweepable(*Around))
      SweepFinder(Plan, Analyses).gather(*Around, Hooks);

  size_t Before = Plan.Accesses.size();
  erase_if(Plan.Accesses, [](const Hook &Planned) { return !Planned.At; });
  return Before - Plan.Accesses.size();
}

} // namespace impact::pass
