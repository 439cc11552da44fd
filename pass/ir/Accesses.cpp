#include "ir/Accesses.h"

#include "ir/Names.h"

#include <llvm/ADT/StringMap.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// Describes a C library function with one letter for each argument: r is read,
/// w is written, n is the size of both, s is a string that is read, t a string
/// that is written, and - is none of these. A string's first byte stands for
/// it in behaviours; the runtime checks all of it when the call is made.
StringRef librarySignature(const CallBase &Call) {
  static const StringMap<StringRef> Signatures{
      {"memcpy", "wrn"}, {"memmove", "wrn"}, {"mempcpy", "wrn"},
      {"bcopy", "rwn"},  {"memset", "w-n"},  {"explicit_bzero", "wn"},
      {"bzero", "wn"},   {"memcmp", "rrn"},  {"bcmp", "rrn"},
      {"strlen", "s"},   {"strcmp", "ss"},   {"strcasecmp", "ss"},
      {"strchr", "s"},   {"strrchr", "s"},   {"strdup", "s"},
      {"strcpy", "ts"},  {"stpcpy", "ts"},   {"strncpy", "w-n"}};
  const Function *Callee = directCallee(Call);
  if (!Callee || !(Callee->isDeclarationForLinker() ||
                   endsWith(Callee->getName(), ".inline")))
    return "";
  StringRef Signature =
      Signatures.lookup(withoutFortification(Callee->getName()));
  if (Signature.size() > Call.arg_size())
    return "";
  for (unsigned Index = 0; Index < Signature.size(); ++Index) {
    Type *Given = Call.getArgOperand(Index)->getType();
    if (Signature[Index] == 'n'
            ? !Given->isIntegerTy()
            : Signature[Index] != '-' && !Given->isPointerTy())
      return "";
  }
  return Signature;
}

Value *byteCount(const Instruction &I, uint64_t Bytes) {
  return ConstantInt::get(Type::getInt64Ty(I.getContext()), Bytes);
}

Value *storedSize(const Instruction &I, Type *Stored) {
  return byteCount(I, I.getModule()
                          ->getDataLayout()
                          .getTypeStoreSize(Stored)
                          .getKnownMinValue());
}

SmallVector<Access, 2> callAccesses(CallBase &Call) {
  SmallVector<Access, 2> Found;
  StringRef Signature = librarySignature(Call);
  for (unsigned Index = 0; Index < Signature.size(); ++Index) {
    char Role = Signature[Index];
    if (Role == 'n' || Role == '-')
      continue;
    Value *Size = Role == 's' || Role == 't'
                      ? byteCount(Call, 1)
                      : Call.getArgOperand(Signature.find('n'));
    bool Writes = Role == 'w' || Role == 't';
    Found.insert(Writes ? Found.end() : Found.begin(),
                 {Call.getArgOperand(Index), Size, Writes});
  }
  for (unsigned Index = 0; Index < Call.arg_size(); ++Index)
    if (Call.isByValArgument(Index))
      Found.push_back({Call.getArgOperand(Index),
                       storedSize(Call, Call.getParamByValType(Index)), false});
  return Found;
}

} // namespace

SmallVector<Access, 2> plainAccesses(Instruction &I) {
  if (I.isAtomic())
    return {};
  if (auto *Load = dyn_cast<LoadInst>(&I))
    return {{Load->getPointerOperand(), storedSize(I, I.getType()), false}};
  if (auto *Store = dyn_cast<StoreInst>(&I))
    return {{Store->getPointerOperand(),
             storedSize(I, Store->getValueOperand()->getType()), true}};
  if (auto *Copy = dyn_cast<MemTransferInst>(&I))
    return {{Copy->getRawSource(), Copy->getLength(), false},
            {Copy->getRawDest(), Copy->getLength(), true}};
  if (auto *Fill = dyn_cast<MemSetInst>(&I))
    return {{Fill->getRawDest(), Fill->getLength(), true}};
  if (isRealCall(I))
    return callAccesses(cast<CallBase>(I));
  return {};
}

StringRef blockOperation(const Instruction &I) {
  if (isa<MemSetInst>(I))
    return "memset";
  if (isa<MemTransferInst>(I))
    return isa<MemMoveInst>(I) ? "memmove" : "memcpy";
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || !librarySignature(*Call).contains('n'))
    return "";
  return withoutFortification(directCallee(*Call)->getName());
}

std::optional<MaskedAccess> maskedAccess(Instruction &I) {
  auto *Call = dyn_cast<IntrinsicInst>(&I);
  if (!Call || !Call->mayReadOrWriteMemory())
    return std::nullopt;
  auto Operand = [&](int Index) {
    return Call->getArgOperand(Index < 0 ? Call->arg_size() + Index : Index);
  };
  auto Reading = [&](MaskedAccess::LayoutKind Layout, int Pointer, int Mask) {
    return MaskedAccess{Layout, false, dyn_cast<FixedVectorType>(I.getType()),
                        Operand(Pointer), Operand(Mask)};
  };
  auto Writing = [&](MaskedAccess::LayoutKind Layout, int Data, int Pointer,
                     int Mask) {
    return MaskedAccess{Layout, true,
                        dyn_cast<FixedVectorType>(Operand(Data)->getType()),
                        Operand(Pointer), Operand(Mask)};
  };
  auto Is = [&](std::string_view Prefix) {
    return startsWith(Call->getCalledFunction()->getName(), Prefix);
  };

  // A negative index counts from the last argument. Masks are found that way
  // because LLVM 22 dropped the alignment argument before them.
  MaskedAccess Found{};
  if (Is("llvm.masked.load"))
    Found = Reading(MaskedAccess::Adjacent, 0, -2);
  else if (Is("llvm.masked.expandload"))
    Found = Reading(MaskedAccess::Packed, 0, -2);
  else if (Is("llvm.masked.gather"))
    Found = Reading(MaskedAccess::Scattered, 0, -2);
  else if (Is("llvm.masked.store"))
    Found = Writing(MaskedAccess::Adjacent, 0, 1, -1);
  else if (Is("llvm.masked.compressstore"))
    Found = Writing(MaskedAccess::Packed, 0, 1, -1);
  else if (Is("llvm.masked.scatter"))
    Found = Writing(MaskedAccess::Scattered, 0, 1, -1);
  else if (Is("llvm.x86.avx.maskload") || Is("llvm.x86.avx2.maskload"))
    Found = Reading(MaskedAccess::Adjacent, 0, 1);
  else if (Is("llvm.x86.avx.maskstore") || Is("llvm.x86.avx2.maskstore"))
    Found = Writing(MaskedAccess::Adjacent, 2, 0, 1);
  else if (Is("llvm.x86.avx2.gather") || Is("llvm.x86.avx512.mask.gather"))
    Found = Reading(MaskedAccess::Indexed, 1, 3);
  else if (Is("llvm.x86.avx512.mask.scatter"))
    Found = Writing(MaskedAccess::Indexed, 3, 0, 1);
  if (!Found.Data)
    return std::nullopt;
  if (Found.Layout == MaskedAccess::Indexed) {
    Found.Indices = Operand(2);
    Found.Scale = cast<ConstantInt>(Operand(4))->getZExtValue();
  }
  return Found;
}

bool storesVtablePointer(const Instruction &I) {
  const auto *Store = dyn_cast<StoreInst>(&I);
  if (!Store || !Store->getValueOperand()->getType()->isPointerTy())
    return false;
  const Value *Source = baseObject(Store->getValueOperand());
  if (isa<GlobalVariable>(Source))
    return startsWith(Source->getName(), "_ZTV");

  // The destructor of a class with virtual bases loads the vtable pointer from
  // the VTT, a table that is its second argument.
  const Function &F = *I.getFunction();
  const auto *Entry = dyn_cast<LoadInst>(Source);
  if (!Entry || F.arg_size() != 2 || !isDestructor(F.getName()))
    return false;
  const auto *Table =
      dyn_cast<LoadInst>(baseObject(Entry->getPointerOperand()));
  return Table && any_of(F.getArg(1)->users(), [&](const User *Spill) {
           return getLoadStorePointerOperand(Spill) ==
                  Table->getPointerOperand();
         });
}

bool isRealCall(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || Call->isInlineAsm())
    return false;
  const Function *Callee = Call->getCalledFunction();
  return !Callee || !Callee->isIntrinsic();
}

bool maySynchronise(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call)
    return I.isAtomic();
  const auto *Builtin = dyn_cast<IntrinsicInst>(Call);
  return !Builtin ||
         !(Builtin->doesNotAccessMemory() || Builtin->onlyAccessesArgMemory() ||
           Builtin->isAssumeLikeIntrinsic());
}

const Value *baseObject(const Value *Address) {
  const Value *Object = getUnderlyingObject(Address, /*MaxLookup=*/32);
  return isThreadLocalAddress(Object) ? cast<CallBase>(Object)->getArgOperand(0)
                                      : Object;
}

bool isErrno(const Value *Object) {
  const auto *Call = dyn_cast<CallBase>(Object);
  return Call && Call->getCalledOperand()->getName() == "__errno_location";
}

bool readsErrno(const Access &Operation) {
  return !Operation.Writes && isErrno(baseObject(Operation.Address));
}

bool isNeverContended(const Value *Object) {
  // Other address spaces are segments, which a hook cannot address.
  if (Object->getType()->getPointerAddressSpace() != 0 || isa<Function>(Object))
    return true;
  if (const auto *Global = dyn_cast<GlobalVariable>(Object))
    return Global->isConstant() || startsWith(Global->getName(), "__prof") ||
           startsWith(Global->getName(), "__llvm_");
  return isErrno(Object);
}

} // namespace impact::pass
