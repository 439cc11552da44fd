#include "observe/baseline/Recorder.h"

#include "impact/baseline/Store.h"
#include "model/options/Options.h"
#include "observe/baseline/ThisRun.h"
#include "observe/report/Report.h"
#include "observe/states/GlobalStates.h"

namespace impact::rt {
namespace {

/// Absolute, since the program may change its directory.
const char *RecordPath;
baseline::BloomSet RecordedStates;

const char *absoluteRecordPath() {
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

/// Better to hear of it now than after an hour's run.
void checkRecordPath() {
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

Observer::Interest startRecording() {
  // A driver keeps what the run shows.
  if (!*Options.Record || Driven)
    return Observer::Interest::None;
  int Saved = errno;
  RecordPath = absoluteRecordPath();
  checkRecordPath();
  errno = Saved;
  Options.Behaviours = true;
  auto Shape =
      baseline::BloomShape::sizedFor(Options.StateCapacity, Options.StateError);
  RecordedStates = {
      static_cast<uint64_t *>(reserve(Shape.Words * sizeof(uint64_t))), Shape};
  watchStates(
      [](uint64_t Hash, StateStep) { return RecordedStates.insert(Hash); },
      /*NeedsAll=*/false);
  return Observer::Interest::Points;
}

void storeRun() {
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
  if (!(Evidence->Run.Flags & format::RunSummary::Exiting)) {
    TextBuffer Line;
    return printLog(Line << "Impact: " << Message.text() << "\n");
  }
  fflush(nullptr);
  giveUp(Message.text());
}

} // namespace

const Observer BaselineRecorder{
    .Start = startRecording,
    .End =
        [] {
          // The file's descriptors are not the program's events.
          if (!CurrentThread)
            return storeRun();
          BusyScope Busy(*CurrentThread);
          storeRun();
        },
};

} // namespace impact::rt
