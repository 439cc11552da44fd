#include "support/Limits.h"

#include "support/Files.h"
#include "support/Status.h"

#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <new>

namespace impact {

uint64_t softLimit(int Resource) {
  rlimit Limit{NoLimit, NoLimit};
  getrlimit(Resource, &Limit);
  return Limit.rlim_cur;
}

std::string tightLimits() {
  struct KnownLimit {
    int Resource;
    const char *Name;
    /// Below this it is tight. The usual defaults are above.
    uint64_t Ample;
  };
  constexpr KnownLimit Limits[] = {
      {RLIMIT_AS, "ulimit -v", NoLimit},    {RLIMIT_DATA, "ulimit -d", NoLimit},
      {RLIMIT_FSIZE, "ulimit -f", NoLimit}, {RLIMIT_CPU, "ulimit -t", NoLimit},
      {RLIMIT_NOFILE, "ulimit -n", 256},    {RLIMIT_NPROC, "ulimit -u", 1024},
      {RLIMIT_STACK, "ulimit -s", 1 << 20}};
  std::string Names;
  for (auto [Resource, Name, Ample] : Limits)
    if (softLimit(Resource) < Ample)
      Names += concat(Names.empty() ? "" : " and ", Name);
  return Names;
}

std::string adviceOnTightLimits() {
  std::string Names = tightLimits();
  return Names.empty()
             ? ""
             : concat("; it ran under ", Names, ", which may be too low");
}

static const char *adviceOnMemory() {
  if (softLimit(RLIMIT_DATA) < softLimit(RLIMIT_AS))
    return "; raise ulimit -d";
  return softLimit(RLIMIT_AS) == NoLimit ? "" : "; raise ulimit -v";
}

std::string adviceOnLimit(int Error) {
  switch (Error) {
  case EMFILE:
    return "; raise ulimit -n";
  case EFBIG:
    return softLimit(RLIMIT_FSIZE) == NoLimit ? "" : "; raise ulimit -f";
  case EAGAIN:
    return "; raise ulimit -u or the container's limit on processes";
  case ENOMEM:
    return adviceOnMemory();
  default:
    return "";
  }
}

/// Allocates nothing, and is safe in a signal handler.
[[noreturn]] static void exitAtLimit(const char *Cause, const char *Advice) {
  for (const char *Piece : {"impact: error: ", Cause, Advice, "\n"})
    writeAll(STDERR_FILENO, Piece);
  _exit(2);
}

void exitCleanlyAtLimits() {
  // The driver's deepest calls take about half of this.
  constexpr uint64_t LeastStack = 256 << 10;
  if (softLimit(RLIMIT_STACK) < LeastStack)
    exitAtLimit("the driver needs 256 KiB of stack", "; raise ulimit -s");
  std::set_new_handler(
      [] { exitAtLimit("the driver is out of memory", adviceOnMemory()); });
  // The kernel may end the process with SIGKILL, which cannot be caught, so a
  // timer goes off a little earlier.
  constexpr suseconds_t NearlyASecond = 900'000;
  uint64_t Seconds = softLimit(RLIMIT_CPU);
  if (Seconds == NoLimit || Seconds == 0)
    return;
  signal(SIGPROF, [](int) {
    exitAtLimit("the driver is out of CPU time", "; raise ulimit -t");
  });
  itimerval Timer{{}, {static_cast<time_t>(Seconds - 1), NearlyASecond}};
  setitimer(ITIMER_PROF, &Timer, nullptr);
}

} // namespace impact
