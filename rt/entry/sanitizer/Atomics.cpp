// sanitizer/tsan_interface_atomic.h: atomic operations as calls, by which code
// that is not instrumented can have its atomics seen. Each is made as a
// sequentially consistent one, and orders memory as its argument says.
#include "entry/interceptors/Interceptor.h"
#include "impact/format/Hooks.h"
#include "model/Modules.h"

namespace impact::rt {
namespace {

using format::AtomicKind;

/// The higher bits are hints for the processor.
format::MemoryOrder orderOf(int Given) {
  return format::MemoryOrder(min(Given & 0xff, __ATOMIC_SEQ_CST));
}

template <typename T>
void *beginAtomic(const T *Cell, AtomicKind Kind, int Order, int OnFailure) {
  uint64_t Packed = packAtomic(Kind, orderOf(Order), orderOf(OnFailure),
                               sizeof(T), format::InPlace);
  return __impact_atomic_begin(Cell, nullptr, Packed, nullptr).Token;
}

template <typename T>
__attribute__((target("cx16"), noinline)) T swapIfEqual(T *Cell, T Expected,
                                                        T Desired) {
  return __sync_val_compare_and_swap(Cell, Expected, Desired);
}

template <typename T> T currentValue(T *Cell) {
  if constexpr (sizeof(T) > sizeof(uint64_t))
    return swapIfEqual<T>(Cell, 0, 0);
  else
    return loadAcquire(*Cell);
}

template <typename T> T loadAnnounced(T *Cell, int Order) {
  void *Token = beginAtomic(Cell, AtomicKind::Load, Order, Order);
  T Value = currentValue(Cell);
  __impact_atomic_end(Token, true);
  return Value;
}

/// Returns the old value.
template <typename T, typename Function>
T updateAnnounced(T *Cell, AtomicKind Kind, int Order, Function Change) {
  void *Token = beginAtomic(Cell, Kind, Order, Order);
  T Old = currentValue(Cell);
  for (T Seen; (Seen = swapIfEqual<T>(Cell, Old, Change(Old))) != Old;)
    Old = Seen;
  __impact_atomic_end(Token, true);
  return Old;
}

template <typename T>
T compareAnnounced(T *Cell, T Expected, T Desired, int Order, int OnFailure) {
  void *Token = beginAtomic(Cell, AtomicKind::Update, Order, OnFailure);
  T Seen = swapIfEqual(Cell, Expected, Desired);
  __impact_atomic_end(Token, Seen == Expected);
  return Seen;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

// NOLINTBEGIN(bugprone-macro-parentheses): `T` is a type.
#define IMPACT_ATOMIC_UPDATE(Bits, T, Name, New)                               \
  IMPACT_REPLACEMENT(T, __tsan_atomic##Bits##_##Name, T *Cell, T Value,        \
                     int Order) {                                              \
    return updateAnnounced(Cell, AtomicKind::Update, Order,                    \
                           [&]([[maybe_unused]] T Old) { return New; });       \
  }
#define IMPACT_ATOMIC_COMPARE(Bits, T, Form)                                   \
  IMPACT_REPLACEMENT(int, __tsan_atomic##Bits##_compare_exchange_##Form,       \
                     T *Cell, T *Expected, T Desired, int Order,               \
                     int OnFailure) {                                          \
    T Seen = compareAnnounced(Cell, *Expected, Desired, Order, OnFailure);     \
    return Seen == *Expected || (*Expected = Seen, false);                     \
  }
#define IMPACT_ATOMICS(Bits, T)                                                \
  IMPACT_REPLACEMENT(T, __tsan_atomic##Bits##_load, T *Cell, int Order) {      \
    return loadAnnounced(Cell, Order);                                         \
  }                                                                            \
  IMPACT_REPLACEMENT(void, __tsan_atomic##Bits##_store, T *Cell, T Value,      \
                     int Order) {                                              \
    updateAnnounced(Cell, AtomicKind::Store, Order, [&](T) { return Value; }); \
  }                                                                            \
  IMPACT_ATOMIC_UPDATE(Bits, T, exchange, Value)                               \
  IMPACT_ATOMIC_UPDATE(Bits, T, fetch_add, Old + Value)                        \
  IMPACT_ATOMIC_UPDATE(Bits, T, fetch_sub, Old - Value)                        \
  IMPACT_ATOMIC_UPDATE(Bits, T, fetch_and, (Old & Value))                      \
  IMPACT_ATOMIC_UPDATE(Bits, T, fetch_or, Old | Value)                         \
  IMPACT_ATOMIC_UPDATE(Bits, T, fetch_xor, Old ^ Value)                        \
  IMPACT_ATOMIC_UPDATE(Bits, T, fetch_nand, ~(Old & Value))                    \
  IMPACT_ATOMIC_COMPARE(Bits, T, weak)                                         \
  IMPACT_ATOMIC_COMPARE(Bits, T, strong)                                       \
  IMPACT_REPLACEMENT(T, __tsan_atomic##Bits##_compare_exchange_val, T *Cell,   \
                     T Expected, T Desired, int Order, int OnFailure) {        \
    return compareAnnounced(Cell, Expected, Desired, Order, OnFailure);        \
  }
// NOLINTEND(bugprone-macro-parentheses)
IMPACT_ATOMICS(8, uint8_t)
IMPACT_ATOMICS(16, uint16_t)
IMPACT_ATOMICS(32, uint32_t)
IMPACT_ATOMICS(64, uint64_t)
IMPACT_ATOMICS(128, __uint128_t)

IMPACT_REPLACEMENT(void, __tsan_atomic_thread_fence, int Order) {
  noteFence();
  __impact_fence(nullptr, uint32_t(orderOf(Order)));
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

// The call itself keeps the compiler from moving accesses across it.
IMPACT_REPLACEMENT(void, __tsan_atomic_signal_fence, int) {}
