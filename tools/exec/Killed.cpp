#include "exec/Killed.h"

#include "support/Files.h"
#include "support/Limits.h"
#include "support/Status.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace impact {

uint64_t countMemoryKills() {
  constexpr std::string_view Key = "\noom_kill ";
  std::string Counters = readFile("/proc/vmstat").value_or("");
  size_t Start = Counters.find(Key);
  return Start == std::string::npos
             ? 0
             : std::strtoull(&Counters[Start + Key.size()], nullptr, 10);
}

absl::Status checkKilledBySystem(int WaitStatus, double Seconds,
                                 uint64_t EarlierMemoryKills) {
  // A shell that has started the program passes the signal on as 128 + N.
  constexpr int ShellOffset = 128;
  int Signal = WIFSIGNALED(WaitStatus) ? WTERMSIG(WaitStatus)
                                       : WEXITSTATUS(WaitStatus) - ShellOffset;
  if (Signal == SIGXFSZ && softLimit(RLIMIT_FSIZE) != NoLimit)
    return failure("a run reached the limit on file size; raise ulimit -f");
  if (Signal == SIGKILL && countMemoryKills() != EarlierMemoryKills)
    return failure("the kernel killed a run for lack of memory, of which "
                   "Impact needs several times what the program does; give "
                   "the machine or the container more, or try a lower -j");
  // At the hard limit the signal is SIGKILL. All cores may have been at work.
  if ((Signal == SIGXCPU || Signal == SIGKILL) &&
      Seconds * static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN)) >=
          static_cast<double>(softLimit(RLIMIT_CPU)))
    return failure("a run reached the limit on CPU time, which Impact's work "
                   "counts towards; raise ulimit -t");
  return absl::OkStatus();
}

} // namespace impact
