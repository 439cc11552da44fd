#include "observe/Trace.h"

#include "model/Settings.h"
#include "model/TaskTable.h"
#include "model/options/Options.h"

#include <cstring>

namespace impact::rt {

constinit TraceRecorder RunTrace{};

void TraceRecorder::append(const Task &Self, Operation &Done) const {
  storeRelaxed(Summary->Duration, Done.Time);
  recordOf(Self).Where = Done.Where;
  SharedArray<Event> Room = Events.limitedTo(Options.MaxEvents);
  // The driver may kill the process at any moment, and the trace must still be
  // one that a replay can follow. That is why a serial run pushes its events.
  if (Settings.TasksTakeTurns) {
    if (!Room.push(Done))
      return setFlag(format::RunSummary::TraceTruncated);
    Done.Position = Room.size();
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
  if (On)
    __atomic_fetch_or(&Summary->Flags, Flag, __ATOMIC_RELAXED);
  else
    __atomic_fetch_and(&Summary->Flags, ~Flag, __ATOMIC_RELAXED);
}

} // namespace impact::rt
