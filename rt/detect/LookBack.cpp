#include "detect/LookBack.h"

#include "order/Slots.h"

namespace impact::rt {

static bool readsMemory(Action What) {
  return What == Action::Read || What == Action::AtomicLoad ||
         What == Action::AtomicUpdate;
}

IMPACT_NOINLINE bool lookBack(Thread &Self, const Granule &Shadow, Cell Mine) {
  ContextIndex Where = cell::where(Mine);
  bool WantsWriter = RecordsBehaviours && readsMemory(context(Where).What);
  bool Shared = false, SawWrite = false;
  forEachCell(
      Shadow, [&](Cell Earlier) __attribute__((always_inline)) {
        if (!(Earlier & Mine & cell::Bytes))
          return;
        // A slot may have passed to this thread from another.
        bool IsOwn = cell::slot(Earlier) == Self.ClockSlot &&
                     cell::epoch(Earlier) >= Self.FirstEpoch;
        Shared |= !IsOwn;
        if (!WantsWriter || !(Earlier & cell::Write))
          return;
        SawWrite = true;
        noteReadsFrom(
            Self, Where,
            {IsOwn ? Self.Index
                   : occupantOf(cell::slot(Earlier), cell::epoch(Earlier)),
             cell::where(Earlier)});
      });
  if (WantsWriter && !SawWrite)
    noteReadsFrom(Self, Where, {});
  if (RecordsBehaviours && Shared)
    noteSharedAccess(Self, Where);
  return Shared;
}

} // namespace impact::rt
