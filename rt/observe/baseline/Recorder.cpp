#include "observe/baseline/Recorder.h"

#include "impact/baseline/Store.h"
#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "observe/baseline/ThisRun.h"
#include "observe/report/Report.h"

namespace impact::rt {

static const char *absoluteRecordPath() {
  if (*Options.Record == '/')
    return Options.Record;
  size_t Room = PATH_MAX + strlen(Options.Record) + 2;
  char *Path = allocateZeroed<char>(Room);
  if (systemCall(SYS_getcwd, Path, PATH_MAX) < 0)
    return Options.Record;
  size_t Folder = strlen(Path);
  Path[Folder] = '/';
  memcpy(Path + Folder + 1, Options.Record, strlen(Options.Record) + 1);
  return Path;
}

/// Gives up if the run could not be added to the file, so that the user learns
/// this at the start rather than after a long run.
void BaselineRecorder::checkRecordPath() const {
  baseline::File Stored;
  refuseProblem(Options.Record,
                Stored.loadToExtend(RecordPath, ThisRun().View));
  const char *Slash = strrchr(RecordPath, '/');
  TextBuffer Folder;
  Folder.append(RecordPath, Slash ? Slash - RecordPath + 1 : 0);
  if (long Result = systemCall(SYS_access, (Folder << ".").text(), W_OK);
      Result < 0) {
    errno = static_cast<int>(-Result);
    refuseProblem(Options.Record, baseline::Problem::Unwritable);
  }
}

Interest BaselineRecorder::start() {
  // Under a driver, the driver does the recording.
  if (!*Options.Record || Settings.Driven)
    return Interest::None;
  int Saved = errno;
  RecordPath = absoluteRecordPath();
  checkRecordPath();
  errno = Saved;
  Options.Behaviours = true;
  auto Shape =
      baseline::BloomShape::sizedFor(Options.StateCapacity, Options.StateError);
  RecordedStates = {
      static_cast<uint64_t *>(reserve(Shape.Words * sizeof(uint64_t))), Shape};
  observer<StateTracker>().watch(
      [](uint64_t Hash, StateStep) {
        return observer<BaselineRecorder>().RecordedStates.insert(Hash);
      },
      /*NeedsAll=*/false);
  return Interest::Points;
}

void BaselineRecorder::storeRun() const {
  ThisRun Added;
  Added.View.States = RecordedStates;
  baseline::Problem Result = baseline::addTo(RecordPath, Added.View);
  TextBuffer Message;
  if (Result == baseline::Problem::None) {
    if (RecordedStates.tooFull())
      printLog(
          Message << "Impact: this run alone has too many global states for "
                     "compare=states to trust; raise state_capacity\n");
    return;
  }
  describeProblem(Message, Options.Record, Result);
  if (!(RunTrace.Summary->Flags & format::RunSummary::Exiting)) {
    TextBuffer Line;
    return printLog(Line << "Impact: " << Message.text() << "\n");
  }
  fflush(nullptr);
  giveUp(Message.text());
}

void BaselineRecorder::end() {
  if (!CurrentTask)
    return storeRun();
  // The calls that write the file are not the program's events.
  BusyScope Busy(*CurrentTask);
  storeRun();
}

} // namespace impact::rt
