// The differences between the LLVM versions that Impact supports.
#ifndef IMPACT_PASS_IR_COMPATIBILITY_H
#define IMPACT_PASS_IR_COMPATIBILITY_H

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/IntrinsicInst.h>

#include <string_view>

namespace impact::pass {

// The plugin is written in LLVM's vocabulary throughout.
using namespace llvm;

inline bool startsWith(StringRef Text, std::string_view Prefix) {
  return std::string_view(Text).starts_with(Prefix);
}

inline bool endsWith(StringRef Text, std::string_view Suffix) {
  return std::string_view(Text).ends_with(Suffix);
}

inline PointerType *pointerTo(Type *Pointee, unsigned AddressSpace = 0) {
#if LLVM_VERSION_MAJOR < 17
  return PointerType::get(Pointee, AddressSpace);
#else
  return PointerType::get(Pointee->getContext(), AddressSpace);
#endif
}

/// The source variable that lives at `Address`, under full debug information.
inline const DILocalVariable *declaredVariable(const Value *Address) {
  auto *Key = const_cast<Value *>(Address);
#if LLVM_VERSION_MAJOR < 18
  auto Declarations = FindDbgDeclareUses(Key);
#elif LLVM_VERSION_MAJOR < 19
  auto Declarations = findDbgDeclares(Key);
#else
  auto Declarations = findDVRDeclares(Key);
  // Above -O0, assignment markers have taken the place of declarations.
  if (const auto *Local = dyn_cast<AllocaInst>(Address))
    for (DbgVariableRecord *Marker : at::getDVRAssignmentMarkers(Local))
      Declarations.push_back(Marker);
#endif
  return Declarations.empty() ? nullptr : Declarations.front()->getVariable();
}

/// Removes the attributes that limit a function's or call's effects on memory.
/// They are no longer true once it contains hooks or reads the call stack.
template <typename FunctionOrCall>
void dropMemoryAttributes(FunctionOrCall &Holder) {
#if LLVM_VERSION_MAJOR < 16
  constexpr std::array MemoryAttributes{Attribute::ReadNone,
                                        Attribute::ReadOnly,
                                        Attribute::WriteOnly,
                                        Attribute::ArgMemOnly,
                                        Attribute::InaccessibleMemOnly,
                                        Attribute::InaccessibleMemOrArgMemOnly,
                                        Attribute::Speculatable,
                                        Attribute::NoSync};
#else
  constexpr std::array MemoryAttributes{
      Attribute::Memory, Attribute::Speculatable, Attribute::NoSync};
#endif
  for (Attribute::AttrKind Kind : MemoryAttributes)
    if (Holder.getAttributes().hasFnAttr(Kind))
      Holder.removeFnAttr(Kind);
}

inline bool isUnsplitCoroutine(const Function &F) {
#if LLVM_VERSION_MAJOR < 15
  return F.hasFnAttribute("coroutine.presplit");
#else
  return F.isPresplitCoroutine();
#endif
}

/// A thread-local variable is reached through an intrinsic since LLVM 16.
inline bool isThreadLocalAddress([[maybe_unused]] const Value *V) {
#if LLVM_VERSION_MAJOR < 16
  return false;
#else
  const auto *Call = dyn_cast<IntrinsicInst>(V);
  return Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address;
#endif
}

} // namespace impact::pass

#endif
