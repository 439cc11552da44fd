// The time that the constraint analysis takes, against the length of the trace.
#include "constraints/Analysis.h"
#include "unit/constraints/RandomTrace.h"

#include <benchmark/benchmark.h>

namespace impact {
namespace {

void constraintAnalysis(benchmark::State &State) {
  constexpr uint64_t SharedBytes = 4096;
  std::vector<format::Event> Events =
      RandomTrace(1, State.range(1), SharedBytes).make(State.range(0));
  for ([[maybe_unused]] auto Round : State)
    benchmark::DoNotOptimize(controlConstraints(Events, analyse(Events)));
  State.SetItemsProcessed(State.iterations() * State.range(0));
}

BENCHMARK(constraintAnalysis)
    ->ArgNames({"events", "threads"})
    ->ArgsProduct({{100'000, 1'000'000}, {4, 32}})
    ->Unit(benchmark::kMillisecond);

} // namespace
} // namespace impact
