#include "hooks/Lanes.h"

#include <llvm/ADT/SmallBitVector.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

uint64_t laneBytes(const Instruction &I, const FixedVectorType &Vector) {
  return I.getModule()
      ->getDataLayout()
      .getTypeStoreSize(Vector.getElementType())
      .getKnownMinValue();
}

Value *offsetBy(IRBuilder<> &Builder, Value *Pointer, Value *Bytes) {
  Type *Byte = Builder.getInt8Ty();
  return Builder.CreateGEP(
      Byte, Builder.CreatePointerCast(Pointer, pointerTo(Byte)), Bytes);
}

SmallVector<Access, 2> selectedLanes(Instruction &I,
                                     const MaskedAccess &Masked) {
  IRBuilder<> Builder(&I);
  Value *Size = Builder.getInt64(laneBytes(I, *Masked.Data));
  auto *MaskType =
      VectorType::getInteger(cast<VectorType>(Masked.Mask->getType()));
  Value *Selected =
      Builder.CreateICmpSLT(Builder.CreateBitCast(Masked.Mask, MaskType),
                            Constant::getNullValue(MaskType));
  unsigned Lanes = Masked.Data->getNumElements();
  if (Masked.Indices)
    Lanes = std::min(
        Lanes,
        cast<FixedVectorType>(Masked.Indices->getType())->getNumElements());

  SmallVector<Access, 2> Found;
  Value *Offset = Builder.getInt64(0);
  for (unsigned Lane = 0; Lane < Lanes; ++Lane) {
    Value *Condition = Builder.CreateExtractElement(Selected, Lane);
    if (Masked.Layout == MaskedAccess::Indexed)
      Offset = Builder.CreateMul(
          Builder.CreateSExt(Builder.CreateExtractElement(Masked.Indices, Lane),
                             Builder.getInt64Ty()),
          Builder.getInt64(Masked.Scale));
    Value *Address = Masked.Layout == MaskedAccess::Scattered
                         ? Builder.CreateExtractElement(Masked.Pointer, Lane)
                         : offsetBy(Builder, Masked.Pointer, Offset);
    Found.push_back({Address, Size, Masked.Writes, Condition});
    if (Masked.Layout == MaskedAccess::Adjacent)
      Offset = Builder.CreateAdd(Offset, Size);
    else if (Masked.Layout == MaskedAccess::Packed)
      Offset = Builder.CreateAdd(
          Offset, Builder.CreateSelect(Condition, Size, Builder.getInt64(0)));
  }
  return Found;
}

/// To read one field of each struct in an array, the vectoriser loads them all
/// and shuffles the other fields away.
SmallBitVector usedLanes(const LoadInst &Load, unsigned Lanes) {
  SmallBitVector Used(Lanes);
  for (const Use &Reading : Load.uses()) {
    const auto *Shuffle = dyn_cast<ShuffleVectorInst>(Reading.getUser());
    const auto *Extract = dyn_cast<ExtractElementInst>(Reading.getUser());
    auto Mark = [&](int64_t Lane) {
      if (Lane >= 0 && Lane < Lanes)
        Used.set(Lane);
    };
    if (Shuffle)
      for (int Picked : Shuffle->getShuffleMask())
        Mark(Picked - int64_t{Lanes} * Reading.getOperandNo());
    else if (Extract && isa<ConstantInt>(Extract->getIndexOperand()))
      Mark(cast<ConstantInt>(Extract->getIndexOperand())->getSExtValue());
    else
      return Used.set();
  }
  return Used;
}

} // namespace

SmallVector<Access, 2> splitIntoLanes(Instruction &I) {
  if (auto Masked = maskedAccess(I))
    return selectedLanes(I, *Masked);
  auto *Load = dyn_cast<LoadInst>(&I);
  auto *Vector = dyn_cast<FixedVectorType>(I.getType());
  if (!Load || !Vector || Vector->getElementType()->isIntegerTy(1))
    return {};
  SmallBitVector Used = usedLanes(*Load, Vector->getNumElements());
  if (Used.all())
    return {};
  IRBuilder<> Builder(&I);
  uint64_t Bytes = laneBytes(I, *Vector);
  SmallVector<Access, 2> Found;
  for (unsigned Lane : Used.set_bits())
    Found.push_back({offsetBy(Builder, Load->getPointerOperand(),
                              Builder.getInt64(Lane * Bytes)),
                     Builder.getInt64(Bytes), false});
  return Found;
}

} // namespace impact::pass
