/* Annotations for a program's own synchronisation, in C and C++. They need no
 * library. Without Impact's plugin they only evaluate their arguments.
 *
 * An object is any pointer or nonzero integer that identifies the resource. */
#ifndef IMPACT_IMPACT_H
#define IMPACT_IMPACT_H

#include <stdint.h>

/* Put the first of a pair where the operation starts, the second where it
 * has finished. */
#define IMPACT_BEFORE_LOCK(lock) IMPACT_ANNOTATE_(IMPACT_BEFORE_LOCK_, lock, 0)
#define IMPACT_AFTER_LOCK(lock) IMPACT_ANNOTATE_(IMPACT_AFTER_LOCK_, lock, 0)
#define IMPACT_BEFORE_TRY_LOCK(lock)                                           \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_TRY_LOCK_, lock, 0)
#define IMPACT_AFTER_TRY_LOCK(lock, taken)                                     \
  IMPACT_ANNOTATE_(IMPACT_AFTER_TRY_LOCK_, lock, !!(taken))
#define IMPACT_BEFORE_UNLOCK(lock)                                             \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_UNLOCK_, lock, 0)
#define IMPACT_AFTER_UNLOCK(lock)                                              \
  IMPACT_ANNOTATE_(IMPACT_AFTER_UNLOCK_, lock, 0)

/* The same for a lock that is held for reading. */
#define IMPACT_BEFORE_LOCK_SHARED(lock)                                        \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_LOCK_ + IMPACT_SHARED_, lock, 0)
#define IMPACT_AFTER_LOCK_SHARED(lock)                                         \
  IMPACT_ANNOTATE_(IMPACT_AFTER_LOCK_ + IMPACT_SHARED_, lock, 0)
#define IMPACT_BEFORE_TRY_LOCK_SHARED(lock)                                    \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_TRY_LOCK_ + IMPACT_SHARED_, lock, 0)
#define IMPACT_AFTER_TRY_LOCK_SHARED(lock, taken)                              \
  IMPACT_ANNOTATE_(IMPACT_AFTER_TRY_LOCK_ + IMPACT_SHARED_, lock, !!(taken))
#define IMPACT_BEFORE_UNLOCK_SHARED(lock)                                      \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_UNLOCK_ + IMPACT_SHARED_, lock, 0)
#define IMPACT_AFTER_UNLOCK_SHARED(lock)                                       \
  IMPACT_ANNOTATE_(IMPACT_AFTER_UNLOCK_ + IMPACT_SHARED_, lock, 0)

/* `lock` is the lock that the wait gives up meanwhile, or 0. */
#define IMPACT_BEFORE_WAIT(condition, lock)                                    \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_WAIT_, condition, lock)
#define IMPACT_AFTER_WAIT(condition, lock)                                     \
  IMPACT_ANNOTATE_(IMPACT_AFTER_WAIT_, condition, lock)
#define IMPACT_BEFORE_SIGNAL(condition)                                        \
  IMPACT_ANNOTATE_(IMPACT_BEFORE_SIGNAL_, condition, 0)
#define IMPACT_AFTER_SIGNAL(condition)                                         \
  IMPACT_ANNOTATE_(IMPACT_AFTER_SIGNAL_, condition, 0)

/* What a thread did before the first happens before what any thread does after
 * a later use of the second with the same object. */
#define IMPACT_HAPPENS_BEFORE(object)                                          \
  IMPACT_ANNOTATE_(IMPACT_HAPPENS_BEFORE_, object, 0)
#define IMPACT_HAPPENS_AFTER(object)                                           \
  IMPACT_ANNOTATE_(IMPACT_HAPPENS_AFTER_, object, 0)

/* A statement that matters although it touches no shared memory. Threads may
 * switch here, and comparisons see it. `resource` may be 0. */
#define IMPACT_OBSERVE(resource)                                               \
  do {                                                                         \
    uintptr_t ImpactResource = (uintptr_t)(resource);                          \
    IMPACT_ANNOTATE_(IMPACT_BEFORE_OBSERVED_, ImpactResource, 0);              \
    IMPACT_ANNOTATE_(IMPACT_AFTER_OBSERVED_, ImpactResource, 0);               \
  } while (0)

/* Before a function's definition: its plain accesses are not checked. */
#ifdef __clang__
#define IMPACT_IGNORE __attribute__((annotate("impact.ignore")))
#else
#define IMPACT_IGNORE
#endif

/* The rest is not for direct use. */

enum {
  IMPACT_BEFORE_LOCK_,
  IMPACT_AFTER_LOCK_,
  IMPACT_BEFORE_TRY_LOCK_,
  IMPACT_AFTER_TRY_LOCK_,
  IMPACT_BEFORE_UNLOCK_,
  IMPACT_AFTER_UNLOCK_,
  IMPACT_BEFORE_WAIT_,
  IMPACT_AFTER_WAIT_,
  IMPACT_BEFORE_SIGNAL_,
  IMPACT_AFTER_SIGNAL_,
  IMPACT_BEFORE_OBSERVED_,
  IMPACT_AFTER_OBSERVED_,
  IMPACT_HAPPENS_BEFORE_,
  IMPACT_HAPPENS_AFTER_,
  IMPACT_SHARED_ = 0x100
};

#define IMPACT_ANNOTATE_(what, object, argument)                               \
  impact_annotate_(what, (uintptr_t)(object), (uintptr_t)(argument))

/* The plugin knows this by name. */
/* NOLINTBEGIN(readability-identifier-naming) */
static __inline__ __attribute__((always_inline, unused)) void
impact_annotate_(uint32_t what, uintptr_t object, uintptr_t argument) {
  (void)what;
  (void)object;
  (void)argument;
}

/* NOLINTEND(readability-identifier-naming) */

#endif
