// The runtime's hot paths, as instrumented code meets them. IMPACT_OPTIONS
// chooses the detectors.
#include "impact/test.h"

#include <benchmark/benchmark.h>

// The joins are measured bare, as the runtime does them.
#pragma clang attribute push(                                                  \
    __attribute__((disable_sanitizer_instrumentation)), apply_to = function)
#include "model/order/VectorClock.h"

__attribute__((noinline)) static void
join(impact::rt::VectorClock &Into, const impact::rt::VectorClock &From) {
  Into.join(From);
}
#pragma clang attribute pop

#include <atomic>
#include <cstdlib>
#include <mutex>
#include <semaphore.h>
#include <thread>

namespace {

constexpr int Batch = 256;
volatile long Cells[Batch];
std::atomic<int> Flag;

void readAll() {
  for (volatile long &Cell : Cells)
    (void)Cell;
}

void accessSeenBefore(benchmark::State &State) {
  while (State.KeepRunningBatch(Batch))
    readAll();
}

void accessInNewEpoch(benchmark::State &State) {
  while (State.KeepRunningBatch(Batch)) {
    Flag.store(1, std::memory_order_release);
    readAll();
  }
}

void atomicUpdate(benchmark::State &State) {
  while (State.KeepRunning())
    Flag.fetch_add(1, std::memory_order_acq_rel);
}

void lockAndUnlock(benchmark::State &State) {
  std::mutex Mutex;
  while (State.KeepRunning())
    std::lock_guard Guard(Mutex);
}

void allocateAndFree(benchmark::State &State) {
  while (State.KeepRunning()) {
    void *Block = std::malloc(State.range());
    benchmark::DoNotOptimize(Block);
    std::free(Block);
  }
}

void clockJoin(benchmark::State &State) {
  impact::rt::VectorClock Into, From;
  From.set(impact::rt::Slot(State.range() - 1), 1);
  while (State.KeepRunningBatch(Batch))
    for (int Round = 0; Round < Batch; ++Round)
      join(Into, From);
}

/// Two threads in serial mode, each of which can only wait for the other.
void threadSwitch(benchmark::State &State) {
  constexpr int Rounds = 2000;
  auto PingPong = [] {
    sem_t Turns[2];
    auto Play = [&](int Side) {
      for (int Round = 0; Round < Rounds; ++Round) {
        sem_wait(&Turns[Side]);
        sem_post(&Turns[1 - Side]);
      }
    };
    sem_init(&Turns[0], 0, 1);
    sem_init(&Turns[1], 0, 0);
    std::thread Other(Play, 1);
    Play(0);
    Other.join();
  };
  while (State.KeepRunningBatch(2 * Rounds))
    impact::explore(PingPong, {.Runs = 1});
}

} // namespace

BENCHMARK(accessSeenBefore);
BENCHMARK(accessInNewEpoch);
BENCHMARK(atomicUpdate);
BENCHMARK(lockAndUnlock);
BENCHMARK(allocateAndFree)->Arg(32)->Arg(1024);
BENCHMARK(clockJoin)->Arg(4)->Arg(64)->Arg(1024);
BENCHMARK(threadSwitch)->UseRealTime();
