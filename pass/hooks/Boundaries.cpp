#include "hooks/Boundaries.h"

#include "ir/Names.h"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// Any function that is missing here counts as a fence. That can hide a stale
/// read, but not invent one, so the lists need only what is common between two
/// atomic operations.
bool isHarmless(const Function &F, const TargetLibraryInfo &Library) {
  static constexpr StringLiteral Names[] = {
      // Allocation.
      "malloc", "calloc", "realloc", "free", "aligned_alloc", "posix_memalign",
      // Primitives that the runtime follows.
      "sem_wait", "sem_trywait", "sem_timedwait", "sem_post", "mtx_lock",
      "mtx_trylock", "mtx_unlock", "cnd_wait", "cnd_timedwait", "cnd_signal",
      "cnd_broadcast", "thrd_create", "thrd_join",
      // What a loop does while it waits.
      "sched_yield", "thrd_yield", "clock_gettime", "gettimeofday",
      "__errno_location"};
  static constexpr StringLiteral Families[] = {
      "pthread_", "__cxa_guard_", "__cxa_thread_atexit", "__impact_",
      "__tsan_",  "operator new", "operator delete"};
  static constexpr StringLiteral StandardFamilies[] = {
      "thread::",  "__thread_",   "condition_variable::",
      "mutex::",   "chrono::",    "basic_string::",
      "_Rb_tree_", "allocator::", "__detail::"};

  std::string Readable = readableName(F.getName());
  StringRef Name = Readable;
  auto BeginsName = [&](StringRef Start) { return startsWith(Name, Start); };
  if (Name.consume_front("std::")) {
    Name.consume_front("__1::");
    Name.consume_front("__cxx11::");
    return any_of(StandardFamilies, BeginsName);
  }
  LibFunc Known{};
  bool WorksOnBytes =
      (BeginsName("mem") || BeginsName("str") || Name == "bcmp") &&
      Library.getLibFunc(F, Known);
  return WorksOnBytes || is_contained(Names, Name) ||
         any_of(Families, BeginsName);
}

} // namespace

Boundaries::Boundaries(const Module &M) {
  TargetLibraryInfoImpl Target{Triple(M.getTargetTriple())};
  TargetLibraryInfo Library(Target);
  for (const Function &F : M)
    if (F.isDeclarationForLinker() && isHarmless(F, Library))
      Harmless.insert(&F);
}

bool Boundaries::isOutgoing(const CallBase &Call) const {
  const Function *Callee = directCallee(Call);
  return !Call.doesNotReturn() &&
         (!Callee ||
          (Callee->isDeclarationForLinker() && !Harmless.contains(Callee)));
}

bool isExposed(const Function &F) {
  // A file that calls an inline function has a definition of its own.
  return F.hasAddressTaken() || !F.isDiscardableIfUnused();
}

uint32_t hashOfName(const Function &F) {
  return hashText(readableName(F.getName())) >> 33 | 1;
}

} // namespace impact::pass
