#include "sites/Annotations.h"

#include "config/TextFile.h"
#include "impact/format/Hooks.h"
#include "impact/impact.h"
#include "ir/Insertion.h"
#include "ir/Names.h"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

#include <optional>

namespace impact::pass {
namespace {

using format::Annotation;

static_assert(IMPACT_BEFORE_LOCK_ == int(Annotation::BeforeLock) &&
              IMPACT_HAPPENS_AFTER_ == int(Annotation::HappensAfter) &&
              IMPACT_SHARED_ == int(Annotation::Shared));

struct AnnotationPair {
  std::optional<Annotation> Before, After;
};

AnnotationPair annotationsFor(Primitive::Role Kind) {
  switch (Kind) {
  case Primitive::Role::Lock:
    return {Annotation::BeforeLock, Annotation::AfterLock};
  case Primitive::Role::Unlock:
    return {Annotation::BeforeUnlock, Annotation::AfterUnlock};
  case Primitive::Role::TryLock:
    return {Annotation::BeforeTryLock, Annotation::AfterTryLock};
  case Primitive::Role::Wait:
    return {Annotation::BeforeWait, Annotation::AfterWait};
  case Primitive::Role::Signal:
    return {Annotation::BeforeSignal, Annotation::AfterSignal};
  case Primitive::Role::Observable:
    return {Annotation::BeforeObserved, Annotation::AfterObserved};
  case Primitive::Role::Release:
    return {Annotation::HappensBefore, std::nullopt};
  case Primitive::Role::Acquire:
    return {std::nullopt, Annotation::HappensAfter};
  }
  return {};
}

void callAnnotate(IRBuilder<> &Builder, ArrayRef<Value *> Arguments) {
  callRuntime(Builder, "__impact_annotate", Builder.getVoidTy(), Arguments);
}

/// The argument at a position in the source, if it can identify a resource.
Value *identifyingArgument(CallBase &Call, unsigned Position) {
  unsigned Index = Position - 1 + Call.hasStructRetAttr();
  Value *Argument =
      Index < Call.arg_size() ? Call.getArgOperand(Index) : nullptr;
  return Argument && Argument->getType()->isIntOrPtrTy() ? Argument : nullptr;
}

Error checkCall(CallBase &Call, const Primitive &Entry) {
  auto Mismatch = [&](const Twine &Problem) {
    return makeError(Entry.Origin + ": " +
                     readableName(directCallee(Call)->getName()) + Problem);
  };
  for (unsigned Position : {Entry.Resource, Entry.Lock})
    if (Position && !identifyingArgument(Call, Position))
      return Mismatch(" has no pointer or integer as argument " +
                      Twine(Position) +
                      "; correct the position, or name a 'group' if it works "
                      "on one fixed resource");
  if (Entry.Kind == Primitive::Role::TryLock && !Call.getType()->isIntOrPtrTy())
    return Mismatch(" returns nothing that tells success from failure; list it "
                    "under [[lock]] if it cannot fail");
  return Error::success();
}

Value *identityOf(IRBuilder<> &Builder, CallBase &Call, const Primitive &Entry,
                  unsigned Position) {
  Type *Word = Builder.getInt64Ty();
  // With the top bit set, an identity is neither 0 nor an address.
  constexpr uint64_t NoAddress = uint64_t{1} << 63;
  Value *Group = Builder.getInt64(hashText(Entry.Group) | NoAddress);
  if (Position == 0)
    return Entry.Group.empty() ? Builder.getInt64(0) : Group;

  Value *Argument = identifyingArgument(Call, Position);
  bool IsPointer = Argument->getType()->isPointerTy();
  Value *Bits = IsPointer ? Builder.CreatePtrToInt(Argument, Word)
                          : Builder.CreateZExtOrTrunc(Argument, Word);
  // `offset` and `identity` apply to the resource only, not to the lock
  // argument of a wait.
  bool IsMapped = Position == Entry.Resource;
  if (IsMapped && Entry.Offset != 0)
    Bits = Builder.CreateAdd(Bits, Builder.getInt64(Entry.Offset));
  if (IsMapped && Entry.Mapping == Primitive::Identity::Pointee)
    return Builder.CreateAlignedLoad(
        Word, Builder.CreateIntToPtr(Bits, pointerTo(Word)), Align(1));
  if (IsPointer && !(IsMapped && Entry.Mapping == Primitive::Identity::Number))
    return Bits;
  // Numbers are spaced 8 bytes apart, like the addresses of real objects.
  constexpr unsigned Spacing = 3;
  return Builder.CreateOr(
      Builder.CreateXor(Builder.CreateShl(Bits, Spacing), Group), NoAddress);
}

void annotateCall(CallBase &Call, const Primitive &Entry) {
  IRBuilder<> Builder(&Call);
  Value *Object = identityOf(Builder, Call, Entry, Entry.Resource);
  Value *Argument = Entry.Lock ? identityOf(Builder, Call, Entry, Entry.Lock)
                               : Builder.getInt64(0);
  auto Emit = [&](Annotation What) {
    uint32_t Code =
        uint32_t(What) | (Entry.Shared ? uint32_t(Annotation::Shared) : 0);
    callAnnotate(Builder, {Builder.getInt32(Code), Object, Argument});
  };
  auto [Before, After] = annotationsFor(Entry.Kind);
  if (Before)
    Emit(*Before);
  if (!After || Call.isMustTailCall())
    return;
  insertAfter(Builder, Call);
  if (Entry.Kind == Primitive::Role::TryLock)
    Argument = Builder.CreateZExt(Entry.SucceedsWithZero
                                      ? Builder.CreateIsNull(&Call)
                                      : Builder.CreateIsNotNull(&Call),
                                  Builder.getInt64Ty());
  Emit(*After);
}

/// Whether the entry accounts for all the locking inside its function. A
/// release or an acquire does not: that function may still take or give up a
/// lock that is used elsewhere too.
bool coversInnerCalls(const Primitive &Entry) {
  return Entry.Kind != Primitive::Role::Observable &&
         Entry.Kind != Primitive::Role::Release &&
         Entry.Kind != Primitive::Role::Acquire;
}

bool isMarker(const Function &F) {
  return F.getName().contains("impact_annotate_") && F.arg_size() == 3 &&
         readableName(F.getName()) == "impact_annotate_";
}

} // namespace

Error annotatePrimitives(Module &M, const Primitives &Known) {
  Known.warnOfNearMisses(M);
  DenseMap<const Function *, ArrayRef<Primitive>> Entries;
  for (const Function &F : M)
    if (ArrayRef<Primitive> Found = Known.find(F.getName());
        !Found.empty() || isMarker(F))
      Entries[&F] = Found;
  if (Entries.empty())
    return Error::success();

  // Calls made inside a primitive are skipped, so that a primitive built on
  // another counts only once.
  SmallVector<CallBase *, 0> Calls;
  for (Function &F : M)
    for (Instruction &I : instructions(F))
      if (auto *Call = dyn_cast<CallBase>(&I);
          Call && Entries.count(directCallee(*Call)) &&
          none_of(Entries.lookup(&F), coversInnerCalls))
        Calls.push_back(Call);

  for (CallBase *Call : Calls) {
    if (isMarker(*directCallee(*Call))) {
      IRBuilder<> Builder(Call);
      callAnnotate(Builder, SmallVector<Value *, 3>(Call->args()));
    }
    for (const Primitive &Entry : Entries.lookup(directCallee(*Call))) {
      if (Error Mismatch = checkCall(*Call, Entry))
        return Mismatch;
      annotateCall(*Call, Entry);
    }
  }
  return Error::success();
}

} // namespace impact::pass
