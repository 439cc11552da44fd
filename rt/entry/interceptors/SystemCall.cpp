// syscall(), by which libraries reach what glibc has no function for, or had
// none when they were written.
#include "engine/Modes.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/library/Rows.h"
#include "observe/detect/OpaqueLibraries.h"

#include <linux/membarrier.h>
#include <pthread.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" const impact::rt::SystemCallModel __start_impact_system_calls[],
    __stop_impact_system_calls[];
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {
namespace {

const SystemCallModel *findModel(long Number) {
  for (const auto *Model = __start_impact_system_calls;
       Model != __stop_impact_system_calls; ++Model)
    if (Model->Number == Number)
      return Model;
  return nullptr;
}

/// The value of KernelThread::ModelMark while a model runs. A signal handler
/// that interrupts the model changes this, so the handler's own syscall() does
/// not count as coming from the model.
uint32_t markOfModel(const KernelThread &Thread) {
  return Thread.HandlersRun + 1;
}

int setCancellationState(Task &Self, int State) {
  BusyScope Busy(Self);
  pthread_setcancelstate(State, &State);
  return State;
}

long callModel(Task &Self, const SystemCallModel &Model,
               const long *Arguments) {
  // A model may call a cancellation point, but syscall() is none.
  bool MustDisable = !Self.CancelsAnywhere;
  int State =
      MustDisable ? setCancellationState(Self, PTHREAD_CANCEL_DISABLE) : 0;
  KernelThread &Thread = *Self.Thread;
  Thread.ModelMark = markOfModel(Thread);
  long Result = Model.Call(Arguments);
  Thread.ModelMark = 0;
  if (MustDisable)
    setCancellationState(Self, State);
  return Result;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(long, syscall, long Number, long A, long B, long C, long D,
                   long E, long F) {
  Task *Self = enterRuntime();
  if (Self && engine().refusesSystemCall(Number))
    return failWith(ENOSYS);
  // The real function that a model calls may be another library's, which is
  // written in terms of syscall().
  bool IsInModel =
      Self && Self->Thread->ModelMark == markOfModel(*Self->Thread);
  const SystemCallModel *Model =
      Self && !IsInModel ? findModel(Number) : nullptr;
  const long Arguments[LibraryCall::MostArguments] = {A, B, C, D, E, F};
  auto Call = [&] {
    return Model ? callModel(*Self, *Model, Arguments)
                 : REAL(syscall)(Number, A, B, C, D, E, F);
  };
  Row Described = rowOfSystemCall(Number);
  return Described.Before && !IsInModel && checksCallsFrom(IMPACT_CALLER)
             ? checkCall<long>(Described, Arguments, IMPACT_CALLER, Call)
             : Call();
}

// It turns the other threads' compiler barriers into fences, which the vector
// clocks do not model.
IMPACT_SYSTEM_CALL(membarrier, int Command, unsigned Flags, int Processor) {
  if (Command & (MEMBARRIER_CMD_GLOBAL | MEMBARRIER_CMD_GLOBAL_EXPEDITED |
                 MEMBARRIER_CMD_PRIVATE_EXPEDITED |
                 MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE)) {
    Opaque.noteHidesEverything("membarrier(2)");
    noteBarrierOnAllThreads();
  }
  return realSyscall(SYS_membarrier, Command, Flags, Processor);
}
