// Attributes and atomics, without the C++ library: a template that the program
// also instantiates would be merged with its instrumented copy.
#ifndef IMPACT_RT_PLATFORM_COMPILER_H
#define IMPACT_RT_PLATFORM_COMPILER_H

#include <cstddef>
#include <cstdint>

#define IMPACT_INLINE inline __attribute__((always_inline))
#define IMPACT_NOINLINE __attribute__((noinline))
#define IMPACT_EXPORT __attribute__((visibility("default")))
#define IMPACT_THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))
/// Where the function returns to.
#define IMPACT_CALLER reinterpret_cast<uintptr_t>(__builtin_return_address(0))
#define IMPACT_LIKELY(Condition) __builtin_expect(!!(Condition), 1)
#define IMPACT_UNLIKELY(Condition) __builtin_expect(!!(Condition), 0)

namespace impact::rt {

template <typename T> IMPACT_INLINE T loadRelaxed(const T &Cell) {
  return __atomic_load_n(&Cell, __ATOMIC_RELAXED);
}
template <typename T> IMPACT_INLINE T loadAcquire(const T &Cell) {
  return __atomic_load_n(&Cell, __ATOMIC_ACQUIRE);
}
template <typename T, typename V>
IMPACT_INLINE void storeRelaxed(T &Cell, V Value) {
  __atomic_store_n(&Cell, static_cast<T>(Value), __ATOMIC_RELAXED);
}
template <typename T, typename V>
IMPACT_INLINE void storeRelease(T &Cell, V Value) {
  __atomic_store_n(&Cell, static_cast<T>(Value), __ATOMIC_RELEASE);
}
template <typename T, typename V> IMPACT_INLINE T exchange(T &Cell, V Value) {
  return __atomic_exchange_n(&Cell, static_cast<T>(Value), __ATOMIC_ACQ_REL);
}
/// The same for data that only one thread uses at a time, which is far cheaper.
template <typename T, typename V> IMPACT_INLINE T replace(T &Cell, V Value) {
  T Old = Cell;
  Cell = static_cast<T>(Value);
  return Old;
}
template <typename T, typename V> IMPACT_INLINE T fetchAdd(T &Cell, V Value) {
  return __atomic_fetch_add(&Cell, static_cast<T>(Value), __ATOMIC_ACQ_REL);
}
template <typename T>
IMPACT_INLINE bool compareExchange(T &Cell, T &Expected, T Value) {
  return __atomic_compare_exchange_n(&Cell, &Expected, Value, false,
                                     __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
}

/// Atomically raises the cell to `Value`, unless it is that high already.
template <typename T> IMPACT_INLINE void storeMax(T &Cell, T Value) {
  T Old = loadRelaxed(Cell);
  while (Old < Value && !compareExchange(Cell, Old, Value)) {
  }
}

template <typename T> constexpr T min(T A, T B) { return A < B ? A : B; }
template <typename T> constexpr T max(T A, T B) { return A < B ? B : A; }
constexpr uint64_t saturatingAdd(uint64_t A, uint64_t B) {
  return A + min(B, UINT64_MAX - A);
}
template <typename T> IMPACT_INLINE uintptr_t addressOf(T *Pointer) {
  return reinterpret_cast<uintptr_t>(Pointer);
}

IMPACT_INLINE uintptr_t stackPointer() {
  uintptr_t Pointer = 0;
  __asm__("mov %%rsp, %0" : "=r"(Pointer));
  return Pointer;
}

/// Tells the processor that the caller is in a spin loop.
IMPACT_INLINE void relaxProcessor() { __builtin_ia32_pause(); }

/// Every address that a program can use is below 2 to this power.
inline constexpr unsigned AddressBits = 47;
inline constexpr size_t PageSize = 4096;
constexpr uintptr_t roundDown(uintptr_t Value, uintptr_t Unit) {
  return Value & ~(Unit - 1);
}
constexpr uintptr_t roundUp(uintptr_t Value, uintptr_t Unit) {
  return roundDown(Value + Unit - 1, Unit);
}

} // namespace impact::rt

#endif
