// Memory mappings. What the runtime knows of a range is forgotten before the
// range is unmapped, since another thread may get it at once afterwards.
#include "engine/Modes.h"
#include "entry/interceptors/Allocation.h"
#include "entry/interceptors/Interceptor.h"
#include "observe/Observers.h"
#include "platform/FunctionRef.h"
#include "platform/Limits.h"

#include <sys/mman.h>
#include <sys/shm.h>

namespace impact::rt {
namespace {

/// The kernel refuses any other range, and leaves the memory as it was.
bool isRangeOfPages(const void *Start, size_t Size) {
  constexpr uintptr_t End = (uintptr_t{1} << AddressBits) - PageSize;
  return addressOf(Start) % PageSize == 0 && Size > 0 &&
         saturatingAdd(addressOf(Start), Size) <= End;
}

void forgetMapping(const void *Start, size_t Size) {
  if (!isRangeOfPages(Start, Size))
    return;
  Size = roundUp(Size, PageSize);
  ThisProcess.SharedMemory.remove(Start, Size);
  if (!Settings.WatchesHeap)
    return;
  forgetMemory(addressOf(Start), Size);
  if (Task *Self = currentTaskUnlessBusy()) {
    BusyScope Busy(*Self);
    Observers.unmapped(addressOf(Start), Size);
  }
}

/// `Replaces` says that the mapping has taken the place of whatever was there.
void noteMapping(void *Start, size_t Size, bool IsShared, bool Replaces) {
  if (Start == MAP_FAILED)
    return;
  if (Replaces)
    forgetMapping(Start, Size);
  if (IsShared)
    ThisProcess.SharedMemory.add(Start, roundUp(Size, PageSize));
}

void checkRoomForMapping(const void *Result, size_t Growth) {
  if (Result == MAP_FAILED && errno == ENOMEM)
    giveUpIfRuntimeTookRoom(Growth);
}

void *noteNewMapping(void *Start, size_t Size, int Flags) {
  checkRoomForMapping(Start, Size);
  noteMapping(Start, Size, Flags & MAP_SHARED, Flags & MAP_FIXED);
  return Start;
}

/// `Real` makes the real mremap, with the flags that it is given.
void *remap(void *Start, size_t Size, size_t NewSize, int Flags,
            FunctionRef<void *(int)> Real) {
  if (!isRangeOfPages(Start, 1) || !isRangeOfPages(nullptr, NewSize))
    return Real(Flags);
  bool IsShared = ThisProcess.SharedMemory.contains(Start);
  size_t Kept = roundUp(NewSize, PageSize);
  void *Result = MAP_FAILED;
  int SavedError = errno;
  // Like the kernel, first try to leave the mapping where it is. Its locks and
  // its accesses then still count.
  if ((Flags & ~MREMAP_MAYMOVE) == 0) {
    if (Kept < Size)
      forgetMapping(static_cast<char *>(Start) + Kept, Size - Kept);
    Result = Real(0);
  }
  if (Result != MAP_FAILED) {
    ThisProcess.SharedMemory.remove(Start, roundUp(Size, PageSize));
  } else if (Flags != 0) {
    errno = SavedError;
    if (Flags & MREMAP_MAYMOVE)
      forgetMapping(Start, Size);
    Result = Real(Flags);
    if (Result == MAP_FAILED && Flags & MREMAP_MAYMOVE && IsShared)
      noteMapping(Start, Size, IsShared, /*Replaces=*/false);
  }
  checkRoomForMapping(Result, NewSize - min(Size, NewSize));
  noteMapping(Result, NewSize, IsShared, Flags & MREMAP_FIXED);
  return Result;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(void *, mmap, void *Hint, size_t Size, int Protection,
                   int Flags, int Descriptor, off_t Offset) {
  return noteNewMapping(
      REAL(mmap)(Hint, Size, Protection, Flags, Descriptor, Offset), Size,
      Flags);
}

IMPACT_REPLACEMENT(void *, mmap64, void *Hint, size_t Size, int Protection,
                   int Flags, int Descriptor, off_t Offset) {
  return impact_mmap(Hint, Size, Protection, Flags, Descriptor, Offset);
}

IMPACT_INTERCEPTOR(int, munmap, void *Start, size_t Size) {
  forgetMapping(Start, Size);
  return REAL(munmap)(Start, Size);
}

// To take a right away, the kernel interrupts the process's other threads.
// Programs use that as a fence where there is no membarrier.
IMPACT_INTERCEPTOR(int, mprotect, void *Start, size_t Size, int Protection) {
  if (CurrentTask && enterRuntime())
    noteBarrierOnAllThreads();
  return REAL(mprotect)(Start, Size, Protection);
}

IMPACT_INTERCEPTOR(void *, mremap, void *Start, size_t Size, size_t NewSize,
                   int Flags, void *Target) {
  return remap(Start, Size, NewSize, Flags, [&](int With) {
    return REAL(mremap)(Start, Size, NewSize, With, Target);
  });
}

IMPACT_INTERCEPTOR(void *, shmat, int Segment, const void *Hint, int Flags) {
  void *Start = REAL(shmat)(Segment, Hint, Flags);
  if (shmid_ds Status{};
      Start != MAP_FAILED && shmctl(Segment, IPC_STAT, &Status) == 0)
    noteMapping(Start, Status.shm_segsz, /*IsShared=*/true, Flags & SHM_REMAP);
  return Start;
}

IMPACT_INTERCEPTOR(int, shmdt, const void *Start) {
  forgetMapping(Start, ThisProcess.SharedMemory.sizeAt(Start));
  return REAL(shmdt)(Start);
}

// Locks nothing, since the real call would fill the gigabytes of address space
// that the runtime reserves.
IMPACT_REPLACEMENT(int, mlockall, int Flags) {
  constexpr int Scopes = MCL_CURRENT | MCL_FUTURE;
  return Flags & Scopes && !(Flags & ~(Scopes | MCL_ONFAULT))
             ? 0
             : failWith(EINVAL);
}

IMPACT_SYSTEM_CALL_ALIAS(shmat);
IMPACT_SYSTEM_CALL_ALIAS(shmdt);
IMPACT_SYSTEM_CALL_ALIAS(mlockall);

// These go straight to the kernel. An allocator that has its own mmap() uses
// them to get past it.

IMPACT_SYSTEM_CALL(mmap, void *Hint, size_t Size, int Protection, int Flags,
                   int Descriptor, off_t Offset) {
  long Start =
      realSyscall(SYS_mmap, Hint, Size, Protection, Flags, Descriptor, Offset);
  noteNewMapping(reinterpret_cast<void *>(Start), Size, Flags);
  return Start;
}

IMPACT_SYSTEM_CALL(munmap, void *Start, size_t Size) {
  forgetMapping(Start, Size);
  return realSyscall(SYS_munmap, Start, Size);
}

IMPACT_SYSTEM_CALL(mprotect, void *Start, size_t Size, int Protection) {
  noteBarrierOnAllThreads();
  return realSyscall(SYS_mprotect, Start, Size, Protection);
}

IMPACT_SYSTEM_CALL(mremap, void *Start, size_t Size, size_t NewSize, int Flags,
                   void *Target) {
  return reinterpret_cast<long>(
      remap(Start, Size, NewSize, Flags, [&](int With) {
        return reinterpret_cast<void *>(
            realSyscall(SYS_mremap, Start, Size, NewSize, With, Target));
      }));
}
