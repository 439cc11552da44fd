// The dynamic annotations other than those of locks, and their kin in
// sanitizer/tsan_interface.h. Most begin with a file and a line.
#include "entry/interceptors/Annotations.h"
#include "entry/interceptors/Interceptor.h"
#include "model/Annotated.h"
#include "observe/Observers.h"

#include <cstring>
#include <malloc.h>

namespace impact::rt {
namespace {

/// Runs `Work` inside the runtime, unless the runtime must keep out of the
/// call.
template <typename Function> void annotateWith(Function Work) {
  if (Task *Self = enterRuntime()) {
    BusyScope Busy(*Self);
    Work(*Self);
  }
}

void orderBy(Action What, const void *Object) {
  if (Task *Self = enterRuntime())
    performAnnotated(*Self, What, addressOf(Object));
}

void nestRegion(uint32_t Task::*Ignored, bool Begins) {
  annotateWith([&](Task &Self) {
    if (Begins && Self.Annotated.OpenRegions == 0)
      Self.Annotated.RegionStart = callerContext(*Self.Cache);
    nest(Self.*Ignored, Begins);
    nest(Self.Annotated.OpenRegions, Begins);
  });
}

void markBenign(const void *Start, size_t Size) {
  annotateWith([&](Task &) { Annotated.markBenign(addressOf(Start), Size); });
}

void forgetAccesses(const void *Start, size_t Size) {
  annotateWith([&](Task &) {
    if (ShadowMemory.KeepsCells)
      clearBytes(addressOf(Start), Size);
  });
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(void, __tsan_acquire, void *Object) {
  orderBy(Action::Acquire, Object);
}

IMPACT_REPLACEMENT(void, __tsan_release, void *Object) {
  orderBy(Action::Release, Object);
}

#define IMPACT_ORDERS(Name, What)                                              \
  IMPACT_REPLACEMENT(void, Name, const char *, int, void *Object) {            \
    orderBy(Action::What, Object);                                             \
  }
IMPACT_ORDERS(AnnotateHappensBefore, Release)
IMPACT_ORDERS(AnnotateHappensAfter, Acquire)
IMPACT_ORDERS(WTFAnnotateHappensBefore, Release)
IMPACT_ORDERS(WTFAnnotateHappensAfter, Acquire)
IMPACT_ORDERS(AnnotateCondVarSignal, Release)
IMPACT_ORDERS(AnnotateCondVarSignalAll, Release)
IMPACT_ORDERS(AnnotateCondVarWait, Acquire)
// A producer-consumer queue.
IMPACT_ORDERS(AnnotatePCQCreate, Initialise)
IMPACT_ORDERS(AnnotatePCQPut, Release)
IMPACT_ORDERS(AnnotatePCQGet, Acquire)
IMPACT_ORDERS(AnnotatePCQDestroy, Destroy)

// As in ThreadSanitizer, a region for reads or for writes leaves out both.
#define IMPACT_IGNORED_REGION(Begin, End, Ignored)                             \
  IMPACT_REPLACEMENT(void, Begin, void) { nestRegion(&Task::Ignored, true); }  \
  IMPACT_REPLACEMENT(void, End, void) { nestRegion(&Task::Ignored, false); }
IMPACT_IGNORED_REGION(AnnotateIgnoreReadsBegin, AnnotateIgnoreReadsEnd,
                      IgnoredAccesses)
IMPACT_IGNORED_REGION(AnnotateIgnoreWritesBegin, AnnotateIgnoreWritesEnd,
                      IgnoredAccesses)
IMPACT_IGNORED_REGION(__tsan_ignore_thread_begin, __tsan_ignore_thread_end,
                      IgnoredAccesses)
IMPACT_IGNORED_REGION(AnnotateIgnoreSyncBegin, AnnotateIgnoreSyncEnd,
                      IgnoredOrder)

#define IMPACT_ON_RANGE(Name, Work)                                            \
  IMPACT_REPLACEMENT(void, Name, const char *, int, void *Start,               \
                     size_t Size) {                                            \
    Work(Start, Size);                                                         \
  }
IMPACT_ON_RANGE(AnnotateBenignRaceSized, markBenign)
IMPACT_ON_RANGE(WTFAnnotateBenignRaceSized, markBenign)
// With each of these, what has been done to the memory races with nothing
// later.
IMPACT_ON_RANGE(AnnotateNewMemory, forgetAccesses)
IMPACT_ON_RANGE(AnnotatePublishMemoryRange, forgetAccesses)
IMPACT_ON_RANGE(AnnotateUnpublishMemoryRange, forgetAccesses)

IMPACT_REPLACEMENT(void, AnnotateBenignRace, const char *, int, void *Byte) {
  markBenign(Byte, 1);
}

IMPACT_REPLACEMENT(void, AnnotateExpectRace, const char *, int, void *Byte) {
  markBenign(Byte, 1);
}

IMPACT_REPLACEMENT(void, AnnotateEnableRaceDetection, const char *, int,
                   int Enables) {
  storeRelaxed(Annotated.AllRacesAreBenign, !Enables);
}

IMPACT_REPLACEMENT(void, AnnotateThreadName, const char *, int,
                   const char *Name) {
  annotateWith([&](Task &Self) { Annotated.setName(Self.Index, Name); });
}

// The shadow memory stays, since races would be lost with it.
IMPACT_REPLACEMENT(void, __tsan_flush_memory, void) {
  annotateWith([](Task &Self) {
    observer<HeapDetector>().emptyQuarantine(Self);
    malloc_trim(0);
  });
}

IMPACT_REPLACEMENT(void, AnnotateFlushState, void) {
  impact___tsan_flush_memory();
}

IMPACT_REPLACEMENT(int, RunningOnValgrind, void) { return 0; }

// Programs multiply their timeouts by this. It is ThreadSanitizer's value.
IMPACT_REPLACEMENT(double, ValgrindSlowdown, void) { return 10; }

IMPACT_REPLACEMENT(const char *, ThreadSanitizerQuery, const char *Query) {
  return strcmp(Query, "pure_happens_before") ? "0" : "1";
}

// These are meant for other tools: for one that finds reads of uninitialised
// memory, and for those in which a mutex orders nothing unless it is told to.
#define IMPACT_FOR_OTHER_TOOLS(Name)                                           \
  IMPACT_REPLACEMENT(void, Name, void) {}
IMPACT_FOR_OTHER_TOOLS(AnnotateMemoryIsInitialized)
IMPACT_FOR_OTHER_TOOLS(AnnotateMemoryIsUninitialized)
IMPACT_FOR_OTHER_TOOLS(AnnotateMutexIsUsedAsCondVar)
IMPACT_FOR_OTHER_TOOLS(AnnotateMutexIsNotPHB)
IMPACT_FOR_OTHER_TOOLS(AnnotateFlushExpectedRaces)
IMPACT_FOR_OTHER_TOOLS(AnnotateTraceMemory)
IMPACT_FOR_OTHER_TOOLS(AnnotateNoOp)
