// What is to be inserted into a function. Selection fills a plan, the
// optimisations thin it out, and emission carries it out.
#ifndef IMPACT_PASS_HOOKS_HOOKPLAN_H
#define IMPACT_PASS_HOOKS_HOOKPLAN_H

#include "ir/Accesses.h"
#include "ir/Atomics.h"

#include <vector>

namespace impact::pass {

using PlacementIndex = uint32_t;

struct Hook {
  /// The hook goes before this instruction, or around it.
  Instruction *At;
  PlacementIndex Placement;
};

/// The size of the access if that size has a hook of its own, as 1, 2, 4, 8 and
/// 16 bytes do; otherwise 0.
inline uint64_t fixedSizeOf(const Access &Operation) {
  const auto *Size = dyn_cast<ConstantInt>(Operation.Size);
  return Size && Size->getValue().isPowerOf2() && Size->getValue().ule(16)
             ? Size->getZExtValue()
             : 0;
}

struct AccessHook : Hook {
  Access Operation;
  /// Set if the test of impact/format/Filter.h is to come before the hook.
  std::optional<size_t> FilterGroup = std::nullopt;
  /// It reads bytes that the same block writes before it can synchronise.
  bool PrecedesWrite = false;
};

/// One hook before a loop that reports the whole range which a site accesses in
/// the loop. The runtime may decline it, and then the hooks of the individual
/// accesses run instead.
struct SweepHook : AccessHook {
  std::vector<AccessHook> PerAccessHooks;
};

struct AtomicHook : Hook {
  AtomicAccess Operation;
};

struct FenceHook : Hook {
  format::MemoryOrder Order;
};

struct FrameHook : Hook {
  /// The call may lead into code that has no hooks, and that synchronises.
  bool IsOutgoing = false;
};

/// The hook at the header of a loop. See LoopHeaders.h.
struct LoopHook {
  /// In the header: true unless the loop has just been round.
  PHINode *IsEntry;
  unsigned Depth;
  /// The state that one round passes to the next, and that no other hook sees.
  SmallVector<PHINode *, 4> Values;
  SmallVector<AllocaInst *, 4> Variables;
};

struct HookPlan {
  explicit HookPlan(Function &Target) : Target(&Target) {}

  Function *Target;
  std::vector<AccessHook> Accesses;
  std::vector<SweepHook> Sweeps;
  std::vector<AtomicHook> Atomics;
  std::vector<FenceHook> Fences;
  /// The calls that push a frame.
  std::vector<FrameHook> Frames;
  std::vector<LoopHook> Loops;
  /// See isUnknownBarrier.
  std::vector<Instruction *> UnknownBarriers;
  /// Code in another file may call the function.
  bool IsExposed = false;
  /// See SilentFunctions.
  bool IsSilent = false;
};

/// What the pass did to a module, and what it left out.
struct HookStatistics {
  unsigned Accesses = 0, Atomics = 0, Frames = 0, Derived = 0;
  unsigned Private = 0, Ignored = 0, Dominated = 0, InLoopRanges = 0;
  unsigned SilentCalls = 0;
};

} // namespace impact::pass

#endif
