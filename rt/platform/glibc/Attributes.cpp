#include "platform/glibc/Attributes.h"

namespace impact::rt::glibc {
namespace {

/// Every primitive is a whole number of aligned words.
template <typename Primitive>
uint32_t wordOf(const Primitive *Object, size_t Index) {
  return loadRelaxed(reinterpret_cast<const uint32_t *>(Object)[Index]);
}

/// `Initialise(Sample, IsSet)` makes a sample with or without the attribute.
/// The object has the attribute if it is like the former in all the bits where
/// the two differ.
template <typename Primitive, typename Function>
bool hasAttribute(const Primitive *Object, Function Initialise) {
  Primitive With{}, Without{};
  Initialise(&With, true);
  Initialise(&Without, false);
  uint32_t AttributeBits = 0, Mismatches = 0;
  for (size_t Index = 0; Index < sizeof With / sizeof(uint32_t); ++Index) {
    uint32_t Bits = wordOf(&With, Index) ^ wordOf(&Without, Index);
    AttributeBits |= Bits;
    Mismatches |= Bits & (wordOf(&With, Index) ^ wordOf(Object, Index));
  }
  return AttributeBits && !Mismatches;
}

int sharing(bool IsShared) {
  return IsShared ? PTHREAD_PROCESS_SHARED : PTHREAD_PROCESS_PRIVATE;
}

void initialiseCondition(pthread_cond_t *Sample, bool IsShared,
                         clockid_t Clock) {
  pthread_condattr_t Attributes;
  pthread_condattr_init(&Attributes);
  pthread_condattr_setpshared(&Attributes, sharing(IsShared));
  pthread_condattr_setclock(&Attributes, Clock);
  REAL(pthread_cond_init)(Sample, &Attributes);
}

} // namespace

bool isProcessShared(const pthread_mutex_t *Mutex) {
  return hasAttribute(Mutex, [](pthread_mutex_t *Sample, bool IsSet) {
    pthread_mutexattr_t Attributes;
    pthread_mutexattr_init(&Attributes);
    pthread_mutexattr_setpshared(&Attributes, sharing(IsSet));
    REAL(pthread_mutex_init)(Sample, &Attributes);
  });
}

bool isProcessShared(const pthread_rwlock_t *Lock) {
  return hasAttribute(Lock, [](pthread_rwlock_t *Sample, bool IsSet) {
    pthread_rwlockattr_t Attributes;
    pthread_rwlockattr_init(&Attributes);
    pthread_rwlockattr_setpshared(&Attributes, sharing(IsSet));
    REAL(pthread_rwlock_init)(Sample, &Attributes);
  });
}

bool isProcessShared(const pthread_cond_t *Condition) {
  return hasAttribute(Condition, [](pthread_cond_t *Sample, bool IsSet) {
    initialiseCondition(Sample, IsSet, CLOCK_REALTIME);
  });
}

bool isProcessShared(const pthread_barrier_t *Barrier) {
  return hasAttribute(Barrier, [](pthread_barrier_t *Sample, bool IsSet) {
    pthread_barrierattr_t Attributes;
    pthread_barrierattr_init(&Attributes);
    pthread_barrierattr_setpshared(&Attributes, sharing(IsSet));
    REAL(pthread_barrier_init)(Sample, &Attributes, 1);
  });
}

bool isProcessShared(const sem_t *Semaphore) {
  return hasAttribute(
      Semaphore, [](sem_t *Sample, bool IsSet) { sem_init(Sample, IsSet, 0); });
}

clockid_t clockOf(const pthread_cond_t *Condition) {
  auto Initialise = [](pthread_cond_t *Sample, bool IsSet) {
    initialiseCondition(Sample, false,
                        IsSet ? CLOCK_MONOTONIC : CLOCK_REALTIME);
  };
  return hasAttribute(Condition, Initialise) ? CLOCK_MONOTONIC : CLOCK_REALTIME;
}

unsigned partiesOf(const pthread_barrier_t *Barrier) {
  constexpr unsigned Telltale = 12345;
  pthread_barrier_t Sample{};
  REAL(pthread_barrier_init)(&Sample, nullptr, Telltale);
  for (size_t Index = 0; Index < sizeof Sample / sizeof(uint32_t); ++Index)
    if (wordOf(&Sample, Index) == Telltale)
      return wordOf(Barrier, Index);
  return 0;
}

} // namespace impact::rt::glibc
