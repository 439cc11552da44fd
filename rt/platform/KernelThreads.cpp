#include "platform/KernelThreads.h"

#include "platform/System.h"
#include "platform/TextBuffer.h"

#include <cstdlib>
#include <cstring>
#include <dirent.h>
#include <fcntl.h>

namespace impact::rt {

template <size_t Size>
static long readThreadFile(int SystemId, const char *Name, char (&Line)[Size]) {
  TextBuffer Path;
  Path << "/proc/self/task/" << SystemId << "/" << Name;
  return readSmallFile(Path.text(), Line, Size);
}

char kernelState(int SystemId) {
  char Line[128];
  readThreadFile(SystemId, "stat", Line);
  const char *NameEnd = strrchr(Line, ')');
  return NameEnd ? NameEnd[2] : '\0';
}

unsigned kernelThreadCount() {
  char Line[512];
  readSmallFile("/proc/self/stat", Line, sizeof Line);
  const char *Field = strrchr(Line, ')');
  if (!Field)
    return 0;
  // A main thread that left first stays in the count as a zombie.
  unsigned Zombies = Field[2] == 'Z';
  constexpr int FieldsAfterName = 18;
  for (int Skipped = 0; Field && Skipped < FieldsAfterName; ++Skipped)
    Field = strchr(Field + 1, ' ');
  return Field ? strtoul(Field, nullptr, 10) - Zombies : 0;
}

void listKernelThreads(Vector<int> &SystemIds) {
  long Folder =
      systemCallOnAnyThread(SYS_open, "/proc/self/task", O_RDONLY | O_CLOEXEC);
  if (Folder < 0)
    return;
  alignas(dirent64) char Entries[512];
  for (long Size = 0;
       (Size = systemCallOnAnyThread(SYS_getdents64, Folder, Entries,
                                     sizeof Entries)) > 0;)
    for (long Offset = 0; Offset < Size;) {
      const auto *Entry = reinterpret_cast<const dirent64 *>(Entries + Offset);
      if (long SystemId = strtol(Entry->d_name, nullptr, 10))
        SystemIds.push(static_cast<int>(SystemId));
      Offset += Entry->d_reclen;
    }
  systemCallOnAnyThread(SYS_close, Folder);
}

uint64_t processorTimeOf(int SystemId) {
  // The number of a thread's clock, as pthread_getcpuclockid makes it.
  constexpr int ThreadSchedulerClock = 6;
  timespec Used{};
  systemCallOnAnyThread(SYS_clock_gettime, ~SystemId * 8 + ThreadSchedulerClock,
                        &Used);
  return Used.tv_sec * Second + Used.tv_nsec;
}

ThreadActivity activityOf(int SystemId) {
  char State = kernelState(SystemId);
  if (State == 0 || State == 'Z' || State == 'X')
    return ThreadActivity::Gone;
  if (State != 'S')
    return ThreadActivity::Running;
  // The file has the call's number and arguments, or the word "running".
  char Line[192];
  if (readThreadFile(SystemId, "syscall", Line) <= 0)
    return ThreadActivity::InOtherCall;
  if (Line[0] == 'r')
    return ThreadActivity::Running;
  char *Rest = nullptr;
  long Number = strtol(Line, &Rest, 10);
  uint64_t Arguments[4];
  for (uint64_t &Each : Arguments)
    Each = strtoull(Rest, &Rest, 16);
  if (Number == SYS_futex && Arguments[3] == 0)
    return ThreadActivity::WaitsForThread;
  if (Number == SYS_futex || Number == SYS_rt_sigtimedwait)
    return ThreadActivity::WaitsForWork;
  bool IsOutput =
      (Number == SYS_write || Number == SYS_writev) && Arguments[0] <= 2;
  return IsOutput || Number == SYS_wait4 || Number == SYS_waitid
             ? ThreadActivity::InCallThatEnds
             : ThreadActivity::InOtherCall;
}

} // namespace impact::rt
