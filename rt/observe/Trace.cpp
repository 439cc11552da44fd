#include "observe/Trace.h"

#include "model/Settings.h"
#include "model/TaskTable.h"
#include "model/options/Options.h"

#include <cstring>

namespace impact::rt {

constinit TraceRecorder RunTrace{};

/// The fields have just been written one by one, and to read them in wider
/// pieces would stall the processor.
IMPACT_INLINE static void copyFields(Event &To, const Event &From) {
  To = {.Object = loadRelaxed(From.Object),
        .Time = loadRelaxed(From.Time),
        .Waited = loadRelaxed(From.Waited),
        .State = loadRelaxed(From.State),
        .Where = loadRelaxed(From.Where),
        .Thread = loadRelaxed(From.Thread),
        .Argument = loadRelaxed(From.Argument),
        .What =
            Action(loadRelaxed(reinterpret_cast<const uint8_t &>(From.What))),
        .Flags = loadRelaxed(From.Flags),
        .Cpu = From.Cpu,
        .Age = loadRelaxed(From.Age),
        .Order = From.Order,
        .Offers = From.Offers};
}

/// A fault for each page would cost a long run more than its events do.
IMPACT_NOINLINE static void mapAhead(const SharedArray<Event> &Room,
                                     uint32_t Count) {
  uint32_t Size = Room.size();
  populatePages(&Room[Size],
                min(Count, Room.capacity() - Size) * sizeof(Event));
}

void TraceRecorder::append(const Task &Self, Operation &Done) const {
  storeRelaxed(Summary->Duration, Done.Time);
  recordOf(Self).Where = Done.Where;

  SharedArray<Event> Room = Events.limitedTo(Options.MaxEvents);
  // The driver may kill the process at any moment, and the trace must still be
  // one that a replay can follow. So a serial run counts an event once it is
  // whole.
  if (Settings.TasksTakeTurns) {
    constexpr uint32_t EventsPerChunk = 8192, EventsFetchedAhead = 16;
    uint32_t Size = Room.size();
    if (IMPACT_UNLIKELY(Size >= Room.capacity()))
      return setFlag(format::RunSummary::TraceTruncated);
    if (IMPACT_UNLIKELY(Size % EventsPerChunk == 0) && Size > 0)
      mapAhead(Room, EventsPerChunk);
    __builtin_prefetch(&Room[Size + EventsFetchedAhead], /*rw=*/1);
    copyFields(Room[Size], Done);
    Room.setSize(Done.Position = Size + 1);
    return;
  }
  Event *Entry = Room.claim();
  if (!Entry)
    return setFlag(format::RunSummary::TraceTruncated);
  *Entry = Done;
  Done.Position = Entry - Events.begin() + 1;
}

uint32_t TraceRecorder::storeText(const char *String) const {
  size_t Size = strlen(String) + 1;
  char *Copy = Text.claim(Size);
  if (!Copy)
    return 0;
  memcpy(Copy, String, Size);
  return Copy - Text.begin();
}

void TraceRecorder::setFlag(uint32_t Flag, bool On) const {
  if (!On)
    __atomic_fetch_and(&Summary->Flags, ~Flag, __ATOMIC_RELAXED);
  else if (Flag & ~loadRelaxed(Summary->Flags))
    __atomic_fetch_or(&Summary->Flags, Flag, __ATOMIC_RELAXED);
}

} // namespace impact::rt
