#include "observe/detect/HandlerRaces.h"

#include "observe/Observers.h"

#include <cerrno>

namespace impact::rt {

/// Calls `Use` with the address of each granule of the access, and the bytes in
/// it. Only the start of a long range counts.
template <typename Function>
static void forEachGranule(const Access &Made, Function Use) {
  uintptr_t End = Made.Address + min<size_t>(Made.Size, PageSize);
  for (uintptr_t Address = Made.Address; Address < End;) {
    size_t Size = min(End - Address, GranuleSize - Address % GranuleSize);
    Use(roundDown(Address, GranuleSize), bytesOf(Address, Size));
    Address += Size;
  }
}

Interest HandlerRaces::start() {
  Used.release();
  SeenContexts.release();
  return Settings.Searching ? Interest::FastPath : Interest::None;
}

void HandlerRaces::predict(const Task &Self, ContextIndex Where) {
  if (Where == 0 || !SeenContexts.insert(Where))
    return;
  if (format::Race *Added = observer<RaceDetector>().Predictions.claim())
    *Added = {Self.LatestHandler, Where, /*Suppressed=*/1};
}

/// What the thread did before the handler is in the shadow memory. For what it
/// does afterwards, the handler's access is kept here.
void HandlerRaces::noteHandlerAccess(const Task &Self, const Access &Made) {
  forEachGranule(Made, [&](uintptr_t Address, Cell Bytes) {
    if (Address == 0)
      return;
    UsedBytes &Known = Used[Address];
    Known.Accessed |= Bytes;
    Known.Written |= Made.Kind & cell::Write ? Bytes : 0;
    if (!ShadowMemory.KeepsCells)
      return;
    forEachCell(shadowOf(Address), Address, [&](Cell Earlier) {
      if (Earlier & Bytes && (Earlier | Made.Kind) & cell::Write &&
          originOf(Earlier).Thread == Self.Index)
        predict(Self, cell::where(Earlier));
    });
  });
}

IMPACT_NOINLINE void HandlerRaces::noteErrno(const Task &Self) {
  noteHandlerAccess(Self, {addressOf(&errno), sizeof errno, 0, cell::Write});
}

IMPACT_NOINLINE void HandlerRaces::checkAgainstHandlers(Task &Self,
                                                        const Access &Made) {
  if (Self.isInHandler()) {
    SeenContexts.insert(Made.Where);
    bool IsInOwnFrames = Made.Address < Self.HandlerFrame &&
                         Made.Address > addressOf(__builtin_frame_address(0));
    if (!IsInOwnFrames)
      noteHandlerAccess(Self, Made);
    return;
  }
  forEachGranule(Made, [&](uintptr_t Address, Cell Bytes) {
    if (const UsedBytes *Known = Used.find(Address);
        Known &&
        Bytes & (Made.Kind & cell::Write ? Known->Accessed : Known->Written))
      predict(Self, Made.Where);
  });
}

void HandlerRaces::noteInterruptedWait(const Task &Self) {
  if (Settings.Searching && Self.LatestHandler)
    predict(Self, siblingContext(Self.Next.Where, Action::Enter));
}

} // namespace impact::rt
