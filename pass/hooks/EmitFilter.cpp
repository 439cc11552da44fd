#include "hooks/EmitFilter.h"

#include "impact/format/Filter.h"
#include "ir/Insertion.h"

#include <llvm/Analysis/BlockFrequencyInfo.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/MDBuilder.h>

namespace impact::pass {
namespace {

using format::AccessFilter;

/// The test is six times the size of a call, and LLVM must generate its code.
constexpr size_t MostFiltersPerFunction = 48;
/// In this address space of x86, a pointer is relative to the thread pointer.
constexpr unsigned ThreadAddressSpace = 257;

/// Whether the access usually lies within one granule.
bool suitsShadowTest(const AccessHook &Planned) {
  uint64_t Size = fixedSizeOf(Planned.Operation);
  return Size != 0 && Size <= format::GranuleSize &&
         (!isa<LoadInst, StoreInst>(Planned.At) ||
          getLoadStoreAlignment(Planned.At).value() >= Size);
}

} // namespace

void chooseFilteredHooks(HookPlan &Plan, const Catalog &Sites,
                         const PlacementTable &Placements,
                         FunctionAnalysisManager &Analyses) {
  Function &F = *Plan.Target;
  if (Plan.Accesses.empty() || F.hasOptSize() ||
      F.hasFnAttribute(Attribute::Cold))
    return;
  // Sweeps may have added blocks.
  Analyses.invalidate(F, PreservedAnalyses::none());
  auto &Frequencies = Analyses.getResult<BlockFrequencyAnalysis>(F);
  auto FrequencyOf = [&](const BasicBlock *Block) {
    return Frequencies.getBlockFreq(Block).getFrequency();
  };

  // An access that most calls of the function skip is not worth a filter.
  uint64_t Least = FrequencyOf(&F.getEntryBlock()) / 4;
  std::vector<std::pair<uint64_t, AccessHook *>> Ranked;
  for (AccessHook &Planned : Plan.Accesses)
    if (uint64_t Frequency = FrequencyOf(Planned.At->getParent());
        Frequency >= Least &&
        Planned.Operation.Address->getType()->getPointerAddressSpace() == 0)
      Ranked.emplace_back(Frequency, &Planned);
  llvm::stable_sort(Ranked, [](const auto &One, const auto &Other) {
    return One.first > Other.first;
  });
  Ranked.resize(std::min(Ranked.size(), MostFiltersPerFunction));
  for (auto [Frequency, Planned] : Ranked)
    Planned->FilterGroup = format::groupOfSite(
        Sites.site(Placements.siteOf(Planned->Placement)).Id);
}

/// The address of the filter's field at `Offset`, which has the type `Held`.
/// `Further`, if given, is a number of bytes to add at run time.
Value *FilterEmitter::field(IRBuilder<> &Builder, Type *Held, size_t Offset,
                            Value *Further) {
  Value *Start =
      Further ? Builder.CreateAdd(FilterOffset, Further) : FilterOffset;
  return Builder.CreateIntToPtr(
      Builder.CreateAdd(Start, Builder.getInt64(Offset)),
      pointerTo(Held, ThreadAddressSpace));
}

Value *FilterEmitter::isUnrecorded(IRBuilder<> &Builder,
                                   const Access &Operation, Value *Stamp) {
  Type *Word = Builder.getInt64Ty(), *Half = Builder.getInt32Ty();
  auto LoadAt = [&](Value *Address) {
    return Builder.CreateLoad(Word,
                              Builder.CreateIntToPtr(Address, pointerTo(Word)));
  };
  auto Times = [&](Value *Number, uint64_t Factor) {
    return Builder.CreateMul(Number, Builder.getInt64(Factor));
  };
  Value *Address = Builder.CreatePtrToInt(Operation.Address, Word);

  Value *Table = Builder.CreateLoad(
      Word, field(Builder, Word, offsetof(AccessFilter, Regions)));
  Value *Region =
      Builder.CreateAnd(Builder.CreateLShr(Address, format::RegionBits),
                        format::regionNumber(-1));
  Value *Shadow = Builder.CreateAdd(
      Table, LoadAt(Builder.CreateAdd(Table, Times(Region, sizeof(intptr_t)))));
  Value *Granule = Builder.CreateAnd(Address, format::shadowOffset(-1) /
                                                  format::ShadowBytesPerByte);
  Value *Cells =
      Builder.CreateAdd(Shadow, Times(Granule, format::ShadowBytesPerByte));

  size_t Row =
      offsetof(AccessFilter, Ignored) +
      Operation.Writes * sizeof(AccessFilter::Ignored[0]) +
      Log2_64(fixedSizeOf(Operation)) * sizeof(AccessFilter::Ignored[0][0]);
  Value *Column = Times(Builder.CreateAnd(Address, format::GranuleSize - 1),
                        sizeof(int32_t));
  Value *Ignored = Builder.CreateSExt(
      Builder.CreateLoad(Half, field(Builder, Half, Row, Column)), Word);

  // Both cells are tested without a branch, since the processor cannot predict
  // which one matches.
  Value *First = Builder.CreateOr(LoadAt(Cells), Ignored);
  Value *Second = Builder.CreateOr(
      LoadAt(Builder.CreateAdd(Cells, Builder.getInt64(sizeof(uint64_t)))),
      Ignored);
  Value *Least = Builder.CreateBinaryIntrinsic(
      Intrinsic::umin, Builder.CreateXor(First, Stamp),
      Builder.CreateXor(Second, Stamp));
  return Builder.CreateIsNotNull(Least);
}

void FilterEmitter::emit(IRBuilder<> &Builder, const AccessHook &Planned) {
  Function &F = *Planned.At->getFunction();
  LLVMContext &Context = F.getContext();
  Type *Word = Builder.getInt64Ty();
  if (!FilterOffset) {
    // This is assembly for the same reason as in EmitFrames.cpp.
    CallInst *Found =
        IRBuilder<>(&F.getEntryBlock(), gatherLocals(F.getEntryBlock()))
            .CreateCall(
                InlineAsm::get(FunctionType::get(Word, false),
                               "movq __impact_filter@gottpoff(%rip), $0", "=r",
                               /*hasSideEffects=*/false));
    Found->setDoesNotThrow();
    FilterOffset = Found;
  }

  DebugLoc Location = Builder.getCurrentDebugLocation();
  BasicBlock *Head = Builder.GetInsertBlock();
  BasicBlock *Rest = Head->splitBasicBlock(Builder.GetInsertPoint());
  Head->getTerminator()->eraseFromParent();
  auto AddBlock = [&] { return BasicBlock::Create(Context, "", &F, Rest); };
  // The weights lay the code out so that a recorded access takes no jump.
  auto LeaveIf = [&](Value *Condition, BasicBlock *Target) {
    BasicBlock *Next = AddBlock();
    Builder.CreateCondBr(Condition, Target, Next,
                         MDBuilder(Context).createBranchWeights(1, 50));
    Builder.SetInsertPoint(Next);
  };
  BasicBlock *Call = AddBlock();

  Builder.SetInsertPoint(Head);
  Builder.SetCurrentDebugLocation(Location);
  size_t Group = *Planned.FilterGroup;
  Builder.CreateStore(
      Builder.getInt64(Group),
      field(Builder, Word, offsetof(AccessFilter, LatestGroup)));
  Value *Credit = field(
      Builder, Word, offsetof(AccessFilter, Credits) + Group * sizeof(int64_t));
  Value *Left =
      Builder.CreateSub(Builder.CreateLoad(Word, Credit), Builder.getInt64(1));
  Builder.CreateStore(Left, Credit);
  Value *IsSkipped = Builder.CreateICmpSGE(Left, Builder.getInt64(0));

  if (!Planned.PrecedesWrite && !suitsShadowTest(Planned)) {
    Builder.CreateCondBr(IsSkipped, Rest, Call);
  } else {
    LeaveIf(IsSkipped, Rest);
    Value *Stamp = Builder.CreateLoad(
        Word, field(Builder, Word, offsetof(AccessFilter, Stamp)));
    LeaveIf(
        Builder.CreateICmpULE(Stamp, Builder.getInt64(AccessFilter::Watching)),
        Call);
    if (!Planned.PrecedesWrite)
      LeaveIf(isUnrecorded(Builder, Planned.Operation, Stamp), Call);
    Builder.CreateBr(Rest);
  }

  Builder.SetInsertPoint(Call);
  Builder.SetInsertPoint(Builder.CreateBr(Rest));
}

} // namespace impact::pass
