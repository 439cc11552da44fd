// What instrumented code calls and writes. The pass and the runtime of one
// release agree on it; HookVersion lets the runtime refuse any other.
#ifndef IMPACT_FORMAT_HOOKS_H
#define IMPACT_FORMAT_HOOKS_H

#include "impact/format/Memory.h"
#include "impact/format/SiteTable.h"

#include <cstddef>
#include <cstdint>

namespace impact::format {

inline constexpr uint32_t HookVersion = 7;
/// Tables register before the runtime starts, and both before user code.
inline constexpr int RegistrationPriority = 1;
inline constexpr uint64_t MaxCallDepth = 255;

/// A thread's is the initial-exec thread-local `__impact_calls`, and each fiber
/// has another. A function finds its own on entry. With D the Depth read then,
/// each call that may reach a hook or an interceptor is
///
///     Frames[D] = &Placement; Depth = min(D + 1, MaxCallDepth);
///     call
///     Depth = D;     // in landing pads too
///
/// The runtime overwrites the frames that it has resolved to contexts, so
/// Frames[D] must be stored anew before every call.
///
/// A call that may lead into code without hooks also says whom it expects, by
/// the hash of the callee's name or by the low half of the pointer that it
/// calls:
///
///     Callees[D] = Expected;
///     call
///     if (__impact_watches & WatchesCalls) __impact_after_call(&Callees[D]);
///
/// And a function that such a call could reach begins with
///
///     if (__impact_watches & WatchesCalls) __impact_enter(Hash, Address);
///
/// which clears the entry if it is the one expected. So while an entry is not
/// 0, that call is in code without hooks, or in a callback from there.
struct CallStack {
  uint64_t Depth;
  /// In a thread's: how many bytes further on that of its running fiber lies.
  intptr_t FiberOffset;
  /// Zeroes, so that the two innermost frames can be read at any depth.
  uintptr_t Ground[2];
  uintptr_t Frames[MaxCallDepth + 1];
  /// Stands for Callees[-1]: the function with which the thread began.
  uint32_t ThreadRoutine;
  uint32_t Callees[MaxCallDepth + 1];
};

/// The bits of __impact_watches.
inline constexpr uint8_t WatchesCalls = 1, WatchesLoops = 2;

/// A writable global variable, so that reports can name an address.
struct GlobalRecord {
  const void *Address;
  uint32_t Size;
  /// A string of the module's site table.
  uint32_t Name;
};

enum class AtomicKind : uint8_t { Load, Store, Update };

enum AtomicTraits : uint8_t {
  /// A compare-exchange that may fail for no reason.
  WeakExchange = 1,
  /// The operation is made on its own address, whatever the hook returns.
  /// Assembly is, and it counts as code that Impact cannot see into.
  InPlace = 2,
};

/// Describes an atomic operation to __impact_atomic_begin.
constexpr uint64_t packAtomic(AtomicKind Kind, MemoryOrder Order,
                              MemoryOrder FailureOrder, uint32_t Size,
                              uint8_t Traits = 0) {
  return uint64_t(Kind) | uint64_t(Order) << 8 | uint64_t(FailureOrder) << 16 |
         uint64_t(Traits) << 24 | uint64_t(Size) << 32;
}

struct BegunAtomic {
  /// For __impact_atomic_end.
  void *Token;
  /// Where a load or a compare-exchange is to be made. That is its own address,
  /// or a copy in the runtime which holds the value that it is to read.
  const void *Address;
};

/// What the user's own primitives tell the runtime about `Object`.
enum class Annotation : uint32_t {
  BeforeLock,
  AfterLock,
  BeforeTryLock,
  /// Argument: nonzero if the lock was taken.
  AfterTryLock,
  BeforeUnlock,
  AfterUnlock,
  /// Argument of both: the lock that the wait gives up meanwhile, or 0.
  BeforeWait,
  AfterWait,
  BeforeSignal,
  AfterSignal,
  /// Merely observable: a scheduling point and a thread state.
  BeforeObserved,
  AfterObserved,
  HappensBefore,
  HappensAfter,
  /// Added to a lock annotation: the lock is held for reading.
  Shared = 0x100,
};

} // namespace impact::format

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
#pragma GCC visibility push(default)
extern "C" {
using ImpactPlace = const impact::format::Placement *;

void __impact_register(uint32_t HookVersion,
                       const impact::format::SiteTable *Table,
                       const impact::format::GlobalRecord *Globals,
                       size_t GlobalCount);

// Before a plain access, of any alignment, unless the test of Filter.h says
// that it needs none. None of the hooks unwinds.
void __impact_read1(const void *Address, ImpactPlace Place);
void __impact_read2(const void *Address, ImpactPlace Place);
void __impact_read4(const void *Address, ImpactPlace Place);
void __impact_read8(const void *Address, ImpactPlace Place);
void __impact_read16(const void *Address, ImpactPlace Place);
void __impact_write1(const void *Address, ImpactPlace Place);
void __impact_write2(const void *Address, ImpactPlace Place);
void __impact_write4(const void *Address, ImpactPlace Place);
void __impact_write8(const void *Address, ImpactPlace Place);
void __impact_write16(const void *Address, ImpactPlace Place);
void __impact_read_range(const void *Address, ImpactPlace Place, size_t Size);
void __impact_write_range(const void *Address, ImpactPlace Place, size_t Size);

// Before a loop that cannot synchronise, for all the bytes that one site will
// touch in it. Where the runtime may want to switch or delay the thread at that
// site, it does nothing and returns 0; the loop then calls the hooks above.
uint32_t __impact_read_sweep(const void *Address, ImpactPlace Place,
                             size_t Size);
uint32_t __impact_write_sweep(const void *Address, ImpactPlace Place,
                              size_t Size);

// Around the atomic operation itself, which stays in the program. `Expected` is
// what a compare-exchange compares with, and otherwise null. `Succeeded` is 0
// only for a compare-exchange that failed; a weak one takes the result of the
// second hook for its own.
impact::format::BegunAtomic __impact_atomic_begin(const void *Address,
                                                  ImpactPlace Place,
                                                  uint64_t Packed,
                                                  const void *Expected);
uint32_t __impact_atomic_end(void *Token, uint32_t Succeeded);
void __impact_fence(ImpactPlace Place, uint32_t Order);

extern uint8_t __impact_watches;

// Under WatchesLoops, at the header of each loop that may synchronise. `Depth`
// counts the function's loops around it. `State` is a hash of the local
// variables that one round hands to the next, or of some of them.
void __impact_loop(uint32_t Depth, uint32_t IsEntry, uint64_t State,
                   uint32_t IsWholeState);

// Code without hooks may synchronise, so stale reads must not reach across it.
// Under WatchesCalls, these tell when such code has run: see CallStack.
void __impact_enter(uint32_t HashOfName, const void *Address);
// For a function that reaches no hook. Its callers may push no frame.
void __impact_enter_silent(uint32_t HashOfName, const void *Address);
void __impact_after_call(uint32_t *Expected);
void __impact_after_assembly();

// In place of the calls that copy, fill and compare, whose accesses have had
// their hooks. The C library's functions would check those a second time.
void __impact_memmove(void *To, const void *From, size_t Size);
void __impact_memset(void *To, int Byte, size_t Size);
int __impact_memcmp(const void *One, const void *Other, size_t Size);

// Before Boost.Context makes a fiber on a stack, and before it jumps to one.
void __impact_new_stack(const void *End, size_t Size);
void __impact_switch_stack(const void *StackPointer);
// After setjmp, swapcontext and their kin, to which another fiber may jump.
void __impact_resume_stack();

// Before libstdc++ is asked to make a future ready when the thread ends.
void __impact_ready_at_exit(const void *Request);

// Called like any other function: with its placement on the call stack.
void __impact_annotate(uint32_t Annotation, uintptr_t Object,
                       uintptr_t Argument);
}
#pragma GCC visibility pop
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

#endif
