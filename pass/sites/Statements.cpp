#include "sites/Statements.h"

#include "impact/format/Hash.h"
#include "ir/Names.h"
#include "sites/ControlFlow.h"
#include "sites/Variables.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

using format::combine;
using format::StatementKind;

/// Hashes the expressions of one statement.
class ExpressionHasher {
public:
  explicit ExpressionHasher(const Instruction &Statement)
      : Layout(Statement.getModule()->getDataLayout()) {}

  void addNumber(uint64_t Number) { Shape = combine(Shape, Number); }

  void add(const Value *Operand) {
    if (++Nodes > MostNodes)
      return;
    const auto *I = dyn_cast<Instruction>(Operand);
    if (isa<ConstantData>(Operand))
      addConstant(*cast<ConstantData>(Operand));
    else if (I && (isa<CastInst>(I) || isExpectation(*I)))
      add(I->getOperand(0));
    else if (I &&
             isa<CmpInst, BinaryOperator, UnaryOperator, SelectInst, PHINode>(
                 I))
      addOperator(*I);
    else
      addLeaf(*Operand);
  }

  uint64_t Shape = 0, Names = 0;
  /// It has an operator or a constant.
  bool Computes = false;

private:
  /// Bounds the work on generated code, and ends the walk round a loop.
  static constexpr unsigned MostNodes = 64;

  /// __builtin_expect, which clang drops at -O0.
  static bool isExpectation(const Instruction &I) {
    const auto *Call = dyn_cast<IntrinsicInst>(&I);
    return Call && Call->getIntrinsicID() == Intrinsic::expect;
  }

  void addConstant(const ConstantData &Known) {
    Computes = true;
    uint64_t Bits = 0;
    if (const auto *Whole = dyn_cast<ConstantInt>(&Known))
      Bits = Whole->getValue().sextOrTrunc(64).getZExtValue();
    else if (const auto *Real = dyn_cast<ConstantFP>(&Known))
      Bits =
          Real->getValueAPF().bitcastToAPInt().zextOrTrunc(64).getZExtValue();
    addNumber(Bits);
  }

  void addOperator(const Instruction &I) {
    Computes = true;
    const auto *Comparison = dyn_cast<CmpInst>(&I);
    addNumber(
        combine(I.getOpcode(), Comparison ? Comparison->getPredicate() : 0));
    for (const Value *Operand : I.operands())
      add(Operand);
  }

  void addLeaf(const Value &Leaf) {
    const Value *Named = &Leaf;
    if (const auto *Call = dyn_cast<CallBase>(&Leaf))
      Named = Call->getCalledOperand();
    else if (const auto *Load = dyn_cast<LoadInst>(&Leaf))
      Named = Load->getPointerOperand();
    addNumber(hashText(isa<CallBase>(Leaf) ? "call" : "variable"));
    // Digits come and go with edits elsewhere: macros put __LINE__ into names,
    // and without -g a field has only its number.
    std::string Name = describeAddress(Named, Layout);
    Name.erase(remove_if(Name, isDigit), Name.end());
    Names = combine(Names, hashText(Name));
  }

  const DataLayout &Layout;
  unsigned Nodes = 0;
};

/// Whether the address is a local in which clang notes which clean-ups to run.
/// It has more of those when it optimises, since lifetime markers are
/// clean-ups.
bool isCleanUpState(const Value *Address) {
  const auto *Local = dyn_cast<AllocaInst>(Address);
  auto OnlyChooses = [](const User *Use) {
    if (const auto *Store = dyn_cast<StoreInst>(Use))
      return isa<ConstantInt>(Store->getValueOperand());
    return isa<LoadInst>(Use) && all_of(Use->users(), [](const User *Next) {
             return isa<SwitchInst>(Next);
           });
  };
  return Local && !declaredVariable(Local) &&
         (Local->getAllocatedType()->isIntegerTy(1) ||
          all_of(Local->users(), OnlyChooses));
}

bool choosesCleanUp(const Value *Condition) {
  const auto *Load = dyn_cast<LoadInst>(Condition);
  return Load && isCleanUpState(Load->getPointerOperand());
}

/// A call that is given a text mostly logs or asserts, and is given __LINE__ as
/// well. That would change with every edit above it.
bool passesText(const CallBase &Call) {
  return any_of(Call.args(), [](const Value *Argument) {
    const auto *Text = dyn_cast<GlobalVariable>(Argument->stripPointerCasts());
    return Text && Text->isConstant() && Text->hasPrivateLinkage();
  });
}

/// Where `a && b` is a value, as in a loop's condition, only `a` has a branch.
/// `b` goes straight into the result.
bool isLastClause(const Instruction &I) {
  return I.getType()->isIntegerTy(1) && I.hasOneUse() &&
         isa<PHINode>(I.user_back());
}

class StatementHasher {
public:
  explicit StatementHasher(const Function &F) {
    for (const BasicBlock &Block : F)
      Ranks.try_emplace(&Block, Ranks.size());
  }

  std::optional<format::StatementRecord> hash(const Instruction &I) const {
    if (!I.getDebugLoc() || I.getDebugLoc().getLine() == 0)
      return std::nullopt;
    ExpressionHasher Hasher(I);
    std::optional<StatementKind> Kind =
        isLastClause(I) ? (Hasher.add(&I), StatementKind::Condition)
        : I.isTerminator() && !isa<CallBase>(I) ? addJump(I, Hasher)
                                                : addValues(I, Hasher);

    if (!Kind)
      return std::nullopt;
    return format::StatementRecord{
        0, lineOf(I), uint32_t(Hasher.Shape), uint16_t(Hasher.Names), *Kind, 0};
  }

private:
  /// A branch has the line of its `if`, and a long condition goes on below.
  static uint32_t lineOf(const Instruction &I) {
    const auto *Condition =
        isa<BranchInst>(I) ? dyn_cast<Instruction>(I.getOperand(0)) : nullptr;
    return Condition && Condition->getDebugLoc() &&
                   Condition->getDebugLoc().getLine()
               ? Condition->getDebugLoc().getLine()
               : I.getDebugLoc().getLine();
  }

  std::optional<StatementKind> addJump(const Instruction &I,
                                       ExpressionHasher &Hasher) const {
    bool Returns = isa<ReturnInst>(I);
    bool HasValue = Returns ? I.getNumOperands() > 0
                            : isa<SwitchInst>(I) || (isa<BranchInst>(I) &&
                                                     I.getNumSuccessors() > 1);
    if (!HasValue || choosesCleanUp(I.getOperand(0)) ||
        (isa<BranchInst>(I) && isa<PHINode>(I.getOperand(0))))
      return std::nullopt;
    Hasher.add(I.getOperand(0));
    // `!`, `&&` and `||` are no operations here. They show in which way the
    // branch goes on to the code that follows it.
    if (isa<BranchInst>(I))
      Hasher.addNumber(Ranks.lookup(I.getSuccessor(0)) <
                       Ranks.lookup(I.getSuccessor(1)));
    if (const auto *Switch = dyn_cast<SwitchInst>(&I))
      for (const auto &Case : Switch->cases())
        Hasher.add(Case.getCaseValue());
    return Returns ? StatementKind::Return : StatementKind::Condition;
  }

  static std::optional<StatementKind> addValues(const Instruction &I,
                                                ExpressionHasher &Hasher) {
    if (const auto *Store = dyn_cast<StoreInst>(&I)) {
      if (isa<Argument>(Store->getValueOperand()) ||
          isCleanUpState(Store->getPointerOperand()))
        return std::nullopt;
      Hasher.add(Store->getValueOperand());
      return StatementKind::Assignment;
    }
    if (const auto *Update = dyn_cast<AtomicRMWInst>(&I)) {
      Hasher.addNumber(Update->getOperation());
      Hasher.add(Update->getValOperand());
      return StatementKind::Assignment;
    }
    const auto *Call = dyn_cast<CallBase>(&I);
    if (!Call || isa<IntrinsicInst>(Call) || passesText(*Call))
      return std::nullopt;
    for (const Value *Argument : Call->args())
      Hasher.add(Argument);
    // The site of the call already lists the variables that it is given.
    return Hasher.Computes ? std::optional(StatementKind::Arguments)
                           : std::nullopt;
  }

  DenseMap<const BasicBlock *, unsigned> Ranks;
};

} // namespace

std::vector<format::StatementRecord> hashStatements(const Function &F) {
  std::vector<format::StatementRecord> Records;
  StatementHasher Hasher(F);
  DenseSet<const BasicBlock *> Normal = normalBlocks(F);
  for (const BasicBlock &Block : F)
    if (Normal.contains(&Block))
      for (const Instruction &I : Block)
        if (auto Record = Hasher.hash(I))
          Records.push_back(*Record);
  return Records;
}

} // namespace impact::pass
