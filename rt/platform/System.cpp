#include "platform/System.h"

#include "platform/TextBuffer.h"

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <fcntl.h>
#include <linux/futex.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef __x86_64__
#error "Impact's runtime supports x86-64 Linux only"
#endif

namespace impact::rt {

long rawSystemCall(long Number, long A, long B, long C, long D, long E,
                   long F) {
  register long Fourth __asm__("r10") = D;
  register long Fifth __asm__("r8") = E;
  register long Sixth __asm__("r9") = F;
  __asm__ volatile("syscall"
                   : "+a"(Number)
                   : "D"(A), "S"(B), "d"(C), "r"(Fourth), "r"(Fifth), "r"(Sixth)
                   : "rcx", "r11", "memory");
  return Number;
}

timespec asTimespec(uint64_t Nanoseconds) {
  return {static_cast<time_t>(Nanoseconds / Second),
          static_cast<long>(Nanoseconds % Second)};
}

int (*RealClock)(clockid_t, timespec *);

uint64_t realNow() {
  timespec Now{};
  if (RealClock)
    RealClock(CLOCK_MONOTONIC, &Now);
  else
    systemCall(SYS_clock_gettime, CLOCK_MONOTONIC, &Now);
  return Now.tv_sec * Second + Now.tv_nsec;
}

void realSleep(uint64_t Nanoseconds) {
  timespec Left = asTimespec(Nanoseconds);
  while (systemCall(SYS_nanosleep, &Left, &Left) == -EINTR) {
  }
}

bool futexWait(const uint32_t &Word, uint32_t Expected, uint64_t Nanoseconds) {
  timespec Limit = asTimespec(Nanoseconds);
  return systemCallOnAnyThread(SYS_futex, &Word, FUTEX_WAIT_PRIVATE, Expected,
                               Nanoseconds == Never ? nullptr : &Limit) !=
         -ETIMEDOUT;
}

void futexWake(const uint32_t &Word, int Count) {
  systemCallOnAnyThread(SYS_futex, &Word, FUTEX_WAKE_PRIVATE, Count);
}

bool writeAll(int Descriptor, const char *Data, size_t Size) {
  while (Size > 0) {
    long Written = systemCall(SYS_write, Descriptor, Data, Size);
    if (Written == -EINTR)
      continue;
    if (Written <= 0)
      return false;
    Data += Written;
    Size -= Written;
  }
  return true;
}

long readSmallFile(const char *Path, char *Buffer, size_t Capacity) {
  long File = systemCallOnAnyThread(SYS_open, Path, O_RDONLY | O_CLOEXEC);
  long Size = File < 0
                  ? File
                  : systemCallOnAnyThread(SYS_read, File, Buffer, Capacity - 1);
  if (File >= 0)
    systemCallOnAnyThread(SYS_close, File);
  Buffer[max(Size, 0L)] = 0;
  return Size;
}

bool hasChildProcesses() {
  siginfo_t Child{};
  return systemCallOnAnyThread(SYS_waitid, P_ALL, 0, &Child,
                               WEXITED | WNOHANG | WNOWAIT | __WALL) == 0;
}

bool debuggerIsAttached() {
  char Status[1024];
  // Ask about this thread, since a debugger attaches to the threads one by one.
  TextBuffer Path;
  Path << "/proc/self/task/" << systemCall(SYS_gettid) << "/status";
  readSmallFile(Path.text(), Status, sizeof Status);
  constexpr char Field[] = "TracerPid:";
  const char *Tracer = strstr(Status, Field);
  return Tracer && strtol(Tracer + strlen(Field), nullptr, 10) != 0;
}

void exitProcess(int Status) {
  for (;;)
    systemCall(SYS_exit_group, Status);
}

} // namespace impact::rt
