// A stale read shows however the atomics are written, and at every level.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: for flags in -O0 '-O2 -mcx16'; do \
// RUN:   %cxx -std=c++20 -g $flags -Wno-atomic-alignment %s -latomic -o app || exit; \
// RUN:   for form in class reference c11 builtin generic wide variable-order; do \
// RUN:     %exits 66 %impact run --seed 1 --runs 50 ./app $form weak \
// RUN:       | grep "^ *Stale: " || exit; \
// RUN:     %exits 0 %impact run --seed 1 --runs 50 ./app $form ordered || exit; \
// RUN:   done; \
// RUN:   for form in fences sync unused-exchange; do \
// RUN:     %exits 0 %impact run --seed 1 --runs 50 ./app $form ordered || exit; \
// RUN:   done; \
// RUN: done
// REQUIRES: x86_64
#include <atomic>
#include <cassert>
#include <string_view>
#include <thread>

namespace {

constexpr auto Relaxed = std::memory_order_relaxed;
constexpr auto Release = std::memory_order_release;
constexpr auto Acquire = std::memory_order_acquire;

/// One thread writes a message and raises a flag. The other must see the
/// message if it sees the flag, which only `IsOrdered` promises.
template <bool IsOrdered> void passMessage(auto Write, auto Read) {
  std::atomic<bool> Ready{false};
  std::jthread Writer([&] {
    Write();
    Ready.store(true, IsOrdered ? Release : Relaxed);
  });
  while (!Ready.load(Acquire))
    continue;
  assert(Read());
}

struct Pair {
  int First, Second;
};

struct alignas(16) Wide {
  long First, Second;
};

volatile std::memory_order ChosenAtRunTime = Relaxed;

template <bool IsOrdered> void tryForm(std::string_view Form) {
  auto Pass = [](auto Write, auto Read) {
    passMessage<IsOrdered>(Write, Read);
  };
  if (Form == "class") {
    std::atomic<double> Value{0};
    Pass([&] { Value.store(1, Relaxed); },
         [&] { return Value.load(Relaxed) == 1; });
  } else if (Form == "reference") {
    short Value = 0;
    Pass([&] { std::atomic_ref(Value).fetch_add(1, Relaxed); },
         [&] { return std::atomic_ref(Value).load(Acquire) == 1; });
  } else if (Form == "c11") {
    _Atomic(char) Value = 0;
    Pass([&] { __c11_atomic_store(&Value, 1, __ATOMIC_RELEASE); },
         [&] { return __c11_atomic_load(&Value, __ATOMIC_RELAXED) == 1; });
  } else if (Form == "builtin") {
    // A compare-exchange that fails is a load.
    long Value = 0;
    Pass([&] { __atomic_store_n(&Value, 1, __ATOMIC_RELAXED); },
         [&] {
           long Expected = 1;
           return __atomic_compare_exchange_n(
               &Value, &Expected, 2, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
         });
  } else if (Form == "generic") {
    alignas(8) Pair Value{0, 0};
    Pair Written{1, 1}, Seen{};
    Pass([&] { __atomic_store(&Value, &Written, __ATOMIC_RELAXED); },
         [&] {
           __atomic_load(&Value, &Seen, __ATOMIC_RELAXED);
           return Seen.Second == 1;
         });
  } else if (Form == "wide") {
    std::atomic<Wide> Value{{0, 0}};
    Pass(
        [&] {
          Value.store({1, 1}, Relaxed);
        },
        [&] { return Value.load(Relaxed).Second == 1; });
  } else {
    assert(Form == "variable-order");
    std::atomic<int> Value{0};
    Pass([&] { Value.store(1, ChosenAtRunTime); },
         [&] { return Value.load(ChosenAtRunTime) == 1; });
  }
}

/// The message is plain, so a wrong order would also be a race.
void passPlainMessage(auto Raise, auto IsRaised) {
  int Message = 0;
  std::jthread Writer([&] {
    Message = 1;
    Raise();
  });
  while (!IsRaised())
    continue;
  assert(Message == 1);
}

/// The optimiser would make the exchange a store, which ends the sequence.
void continueReleaseSequence() {
  std::atomic<int> Stage{0};
  std::jthread Updater([&] {
    while (Stage.load(Relaxed) != 1)
      continue;
    Stage.exchange(2, Relaxed);
  });
  passPlainMessage(
      [&] { Stage.store(1, Release); },
      [&] { return Stage.load(Relaxed) == 2 && Stage.load(Acquire) == 2; });
}

} // namespace

int main(int, char **Arguments) {
  std::string_view Form = Arguments[1], Orders = Arguments[2];
  if (Form == "fences") {
    std::atomic<bool> Ready{false};
    passPlainMessage(
        [&] {
          std::atomic_thread_fence(Release);
          Ready.store(true, Relaxed);
        },
        [&] {
          bool IsReady = Ready.load(Relaxed);
          std::atomic_thread_fence(Acquire);
          return IsReady;
        });
  } else if (Form == "sync") {
    int Ready = 0;
    passPlainMessage(
        [&] { __sync_fetch_and_add(&Ready, 1); },
        [&] { return __sync_bool_compare_and_swap(&Ready, 1, 2); });
  } else if (Form == "unused-exchange") {
    continueReleaseSequence();
  } else if (Orders == "ordered") {
    tryForm<true>(Form);
  } else {
    tryForm<false>(Form);
  }
}
