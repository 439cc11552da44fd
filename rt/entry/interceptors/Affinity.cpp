// Hides from the program that it has been pinned to one processor.

#include "engine/Modes.h"
#include "engine/serial/InputLog.h"
#include "entry/interceptors/Interceptor.h"

#include <cstring>
#include <pthread.h>
#include <sched.h>

IMPACT_REAL(int, pthread_setaffinity_np, pthread_t, size_t, const cpu_set_t *);

using namespace impact::rt;

/// The program is about to set affinity itself. Stops pinning, and gives every
/// thread the original mask back.
static void leaveAffinityToProgram() {
  const cpu_set_t *Original =
      enterRuntime() ? processorPinning().handOver() : nullptr;
  if (!Original)
    return;
  for (const Task *Live : Tasks.live())
    if (pthread_t Handle = Live->Thread->Handle)
      REAL(pthread_setaffinity_np)(Handle, sizeof *Original, Original);
}

IMPACT_INTERCEPTOR(int, sched_getaffinity, pid_t Process, size_t Size,
                   cpu_set_t *Mask) {
  int Result = REAL(sched_getaffinity)(Inputs.realId(Process), Size, Mask);
  processorPinning().hide(Result == 0 ? Mask : nullptr, Size);
  return Result;
}

IMPACT_INTERCEPTOR(int, pthread_getaffinity_np, pthread_t Handle, size_t Size,
                   cpu_set_t *Mask) {
  int Result = REAL(pthread_getaffinity_np)(Handle, Size, Mask);
  processorPinning().hide(Result == 0 ? Mask : nullptr, Size);
  return Result;
}

IMPACT_INTERCEPTOR(int, sched_setaffinity, pid_t Process, size_t Size,
                   const cpu_set_t *Mask) {
  leaveAffinityToProgram();
  return REAL(sched_setaffinity)(Inputs.realId(Process), Size, Mask);
}

IMPACT_REPLACEMENT(int, pthread_setaffinity_np, pthread_t Handle, size_t Size,
                   const cpu_set_t *Mask) {
  leaveAffinityToProgram();
  return REAL(pthread_setaffinity_np)(Handle, Size, Mask);
}

IMPACT_INTERCEPTOR(int, pthread_attr_setaffinity_np, pthread_attr_t *Attributes,
                   size_t Size, const cpu_set_t *Mask) {
  leaveAffinityToProgram();
  return REAL(pthread_attr_setaffinity_np)(Attributes, Size, Mask);
}

IMPACT_INTERCEPTOR(int, sched_getcpu, void) {
  int Processor = engine().currentProcessor();
  return Processor >= 0 ? Processor : REAL(sched_getcpu)();
}

IMPACT_INTERCEPTOR(int, getcpu, unsigned *Processor, unsigned *Node) {
  int Result = REAL(getcpu)(Processor, Node);
  if (int Shown = engine().currentProcessor();
      Result == 0 && Processor && Shown >= 0)
    *Processor = Shown;
  return Result;
}

IMPACT_SYSTEM_CALL_ALIAS(sched_setaffinity);
IMPACT_SYSTEM_CALL_ALIAS(getcpu);

// It returns how much of the mask it has filled.
IMPACT_SYSTEM_CALL(sched_getaffinity, pid_t Process, size_t Size, void *Mask) {
  long Filled =
      realSyscall(SYS_sched_getaffinity, Inputs.realId(Process), Size, Mask);
  processorPinning().hide(Filled > 0 ? Mask : nullptr, Filled);
  return Filled;
}
