#include "sites/Operations.h"

#include "ir/Accesses.h"
#include "ir/Atomics.h"

namespace impact::pass {

std::optional<SiteOperation> operationOf(Instruction &I) {
  using format::Operation;
  if (!isa<CallBase>(I) && !I.mayReadOrWriteMemory())
    return std::nullopt;
  if (auto Atomic = atomicAccess(I)) {
    Operation Kind = Operation::AtomicUpdate;
    if (Atomic->MayFail)
      Kind = Operation::CompareExchange;
    else if (Atomic->Kind == format::AtomicKind::Load)
      Kind = Operation::AtomicLoad;
    else if (Atomic->Kind == format::AtomicKind::Store)
      Kind = Operation::AtomicStore;
    return SiteOperation{Kind, Atomic->Address};
  }
  if (const Value *Address = getLoadStorePointerOperand(&I))
    return SiteOperation{isa<LoadInst>(I) ? Operation::Load : Operation::Store,
                         Address};
  if (fenceOrder(I))
    return SiteOperation{Operation::Fence};
  if (!blockOperation(I).empty())
    return SiteOperation{Operation::MemoryIntrinsic,
                         plainAccesses(I).back().Address};
  if (isRealCall(I))
    return SiteOperation{Operation::Call};
  if (auto Masked = maskedAccess(I))
    return SiteOperation{Masked->Writes ? Operation::Store : Operation::Load,
                         Masked->Pointer};
  return std::nullopt;
}

bool isSynchronisation(StringRef Name) {
  if (!Name.consume_front("std::")) {
    static constexpr StringLiteral Families[] = {
        "pthread_", "sem_",      "mtx_",        "cnd_",
        "thrd_",    "call_once", "__cxa_guard_"};
    return any_of(Families,
                  [&](StringRef Family) { return startsWith(Name, Family); });
  }
  Name.consume_front("__1::");
  StringRef Class = Name.split("::").first;
  static constexpr StringLiteral Classes[] = {"lock",
                                              "lock_guard",
                                              "unique_lock",
                                              "shared_lock",
                                              "scoped_lock",
                                              "condition_variable",
                                              "condition_variable_any",
                                              "thread",
                                              "jthread",
                                              "call_once",
                                              "counting_semaphore",
                                              "latch",
                                              "barrier",
                                              "promise",
                                              "future",
                                              "shared_future"};
  return endsWith(Class, "mutex") || is_contained(Classes, Class);
}

} // namespace impact::pass
