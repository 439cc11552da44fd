// Impact takes a call into uninstrumented code for a fence, which would hide
// weak outcomes. So threads call no library between their instructions.
#include "Interpreter.h"

#include <cstdlib>
#include <mutex>
#include <pthread.h>
#include <utility>

namespace axioms {
namespace {

struct SharedState {
  std::array<std::atomic<int>, VariableCount> Variables{};
  std::mutex Mutex;
  /// Each instruction writes only its own elements.
  Outcome Result;
};

struct Worker {
  SharedState *Shared;
  const Instruction *Code;
  /// The thread's instructions are those in [Begin, End).
  int Begin;
  int End;
  pthread_t Handle;
};

/// The search aims at call sites, so each instruction has its own copy of this.
template <int Index>
[[gnu::noinline]] void execute(Instruction Step, SharedState &Shared) {
  auto &Variables = Shared.Variables;
  int &Returned = Shared.Result.Returned[Index];
  bool &Failed = Shared.Result.Failed[Index];
  switch (Step.Kind) {
  case Operation::Load:
    Returned = Variables[Step.Location].load(Step.Order);
    break;
  case Operation::Store:
    Variables[Step.Location].store(Step.Value, Step.Order);
    break;
  case Operation::Exchange:
    Returned = Variables[Step.Location].exchange(Step.Value, Step.Order);
    break;
  case Operation::FetchAdd:
    Returned = Variables[Step.Location].fetch_add(Step.Value, Step.Order);
    break;
  case Operation::StrongExchange:
    Failed = !Variables[Step.Location].compare_exchange_strong(
        Step.Expected, Step.Value, Step.Order, Step.FailureOrder);
    Returned = Step.Expected;
    break;
  case Operation::WeakExchange:
    Failed = !Variables[Step.Location].compare_exchange_weak(
        Step.Expected, Step.Value, Step.Order, Step.FailureOrder);
    Returned = Step.Expected;
    break;
  case Operation::Fence:
    std::atomic_thread_fence(Step.Order);
    break;
  case Operation::Lock:
    Shared.Mutex.lock();
    break;
  case Operation::Unlock:
    Shared.Mutex.unlock();
    break;
  }
}

template <int Index> void executeFrom(const Worker &Self) {
  if (Index >= Self.Begin)
    execute<Index>(Self.Code[Index], *Self.Shared);
  if constexpr (Index + 1 < MaxInstructions)
    if (Index + 1 < Self.End)
      executeFrom<Index + 1>(Self);
}

void *runWorker(void *Self) {
  executeFrom<0>(*static_cast<const Worker *>(Self));
  return nullptr;
}

/// Threads that start at one call site count as workers of one pool.
template <int Thread> [[gnu::noinline]] void startFrom(Worker *Workers) {
  Worker &Next = Workers[Thread];
  if (Next.Shared &&
      pthread_create(&Next.Handle, nullptr, runWorker, &Next) != 0)
    std::abort();
  if constexpr (Thread + 1 < MaxThreads)
    startFrom<Thread + 1>(Workers);
}

} // namespace

Outcome interpret(const Program &Code) {
  SharedState Shared;
  std::array<Worker, MaxThreads> Workers{};
  for (int Index = 0; std::cmp_less(Index, Code.size()); ++Index) {
    Worker &Owner = Workers[Code[Index].Thread];
    if (!Owner.Shared)
      Owner = {&Shared, Code.data(), Index, Index, {}};
    ++Owner.End;
  }
  startFrom<0>(Workers.data());
  for (Worker &Each : Workers)
    if (Each.Shared)
      pthread_join(Each.Handle, nullptr);
  for (int Variable = 0; Variable < VariableCount; ++Variable)
    Shared.Result.Final[Variable] =
        Shared.Variables[Variable].load(std::memory_order_relaxed);
  return Shared.Result;
}

} // namespace axioms
