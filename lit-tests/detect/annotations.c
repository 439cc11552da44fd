// ThreadSanitizer's annotations do what they say.
// RUN: %cc -fsanitize=thread -O1 -g -pthread %s -o %t
// RUN: export OPTIONS=halt_on_error=1 WAYS="native serial"
// RUN: %fires %t beside unordered named external announced relaxed hooked \
// RUN:   unheld doubled destroyed failed_try
// RUN: %quiet %t benign renewed ignored disabled queued released piped is_static \
// RUN:   unsanitized inwards outwards
// RUN: RIVALS_MEET=1 WAYS=driver %quiet %t benign unsanitized
// RUN: %t left_open 2>&1 | FileCheck %s --check-prefix=LEFT_OPEN

// Each name that the headers declare is defined.
// RUN: (%clang -E -xc - | grep -oE '\b__(tsan|sanitizer_syscall)_[a-z0-9_]+\(' \
// RUN:   | tr -d '(' | grep -vE '_default_|_on_(init|final)' | sort -u) > %t.declared <<< \
// RUN:   "$(printf '#include <sanitizer/%%s.h>\n' tsan_interface tsan_interface_atomic linux_syscall_hooks)"
// RUN: grep -q __tsan_flush_memory %t.declared
// RUN: llvm-nm -Dj --defined-only %t | sort -u | comm -13 - %t.declared | count 0
#include "Inputs/cases.h"
#include <impact/impact.h>
#include <sanitizer/linux_syscall_hooks.h>
#include <sanitizer/tsan_interface.h>
#include <sanitizer/tsan_interface_atomic.h>

#define HERE __FILE__, __LINE__
void AnnotateBenignRaceSized(const char *, int, void *, size_t, const char *);
void AnnotateNewMemory(const char *, int, void *, size_t);
void AnnotateThreadName(const char *, int, const char *);
void AnnotateEnableRaceDetection(const char *, int, int);
void AnnotateIgnoreWritesBegin(const char *, int);
void AnnotateIgnoreWritesEnd(const char *, int);
void AnnotateIgnoreSyncBegin(const char *, int);
void AnnotateIgnoreSyncEnd(const char *, int);
void AnnotatePCQPut(const char *, int, void *);
void AnnotatePCQGet(const char *, int, void *);
void AnnotateRWLockAcquired(const char *, int, void *, long);
void AnnotateRWLockReleased(const char *, int, void *, long);

_Alignas(8) int pair[2];
int flag, own_lock;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

// One place for the accesses, so that only the variable tells races apart.
__attribute__((noinline)) static void bump(int *value) { ++*value; }
#define BENIGN AnnotateBenignRaceSized(HERE, pair, sizeof *pair, "a count")

IN_ORDER(benign, (BENIGN, bump(pair)), (BENIGN, bump(pair)))
// BESIDE: The memory is the global variable 'pair'+4
IN_ORDER(beside, (BENIGN, bump(pair), bump(pair + 1)),
         (AnnotateNewMemory(HERE, pair, 2), bump(pair), bump(pair + 1)))
IN_ORDER(renewed, bump(pair), (AnnotateNewMemory(HERE, pair, 4), bump(pair)))
IN_ORDER(ignored, bump(pair),
         (AnnotateIgnoreWritesBegin(HERE), bump(pair),
          AnnotateIgnoreWritesEnd(HERE)))
IN_ORDER(disabled, bump(pair),
         (AnnotateEnableRaceDetection(HERE, 0), bump(pair)))
IN_ORDER(queued, (bump(pair), AnnotatePCQPut(HERE, &flag)),
         (AnnotatePCQGet(HERE, &flag), bump(pair)))

// LEFT_OPEN: NOTE: Impact: ignored region left open
// LEFT_OPEN: #0 left_open_first
IN_ORDER(left_open, AnnotateIgnoreWritesBegin(HERE), (void)0)

#define LOCKED(step)                                                           \
  (pthread_mutex_lock(&lock), step, pthread_mutex_unlock(&lock))
// UNORDERED: WARNING: Impact: data-race
IN_ORDER(unordered, LOCKED(bump(pair)),
         (AnnotateIgnoreSyncBegin(HERE), LOCKED(bump(pair)),
          AnnotateIgnoreSyncEnd(HERE)))

// NAMED: Previous write by thread T1 'the first'
IN_ORDER(named, (AnnotateThreadName(HERE, "the\nfirst"), bump(pair)),
         bump(pair))

// EXTERNAL: The object is a Table.
IN_ORDER(external, __tsan_external_read(pair, 0, 0),
         __tsan_external_write(pair, 0, __tsan_external_register_tag("Table")))

// ANNOUNCED: The memory is the global variable 'pair'+4
IN_ORDER(announced, bump(pair + 1),
         __sanitizer_unaligned_load32((char *)pair + 1))

#define PUBLISH(order) (bump(pair), __tsan_atomic32_fetch_add(&flag, 2, order))
#define CONSUME                                                                \
  (__tsan_atomic32_load(&flag, __tsan_memory_order_acquire) == 2 ? bump(pair)  \
                                                                 : abort())
IN_ORDER(released, PUBLISH(__tsan_memory_order_release), CONSUME)
// RELAXED: WARNING: Impact: data-race
IN_ORDER(relaxed, PUBLISH(__tsan_memory_order_relaxed), CONSUME)

// HOOKED: Write of size 8 {{.*}}by thread T2
IN_ORDER(hooked, bump(pair + 1), __sanitizer_syscall_post_read(8, 9, pair, 100))
IN_ORDER(piped, (bump(pair), __sanitizer_syscall_pre_write(9, "a", 1)),
         (__sanitizer_syscall_post_read(1, 8, &flag, 1), bump(pair)))

// UNHELD: unlocks 'own_lock', a lock that it does not hold
IN_ORDER(unheld, (void)0, AnnotateRWLockReleased(HERE, &own_lock, 1))
// DOUBLED: takes 'own_lock' while it is locked
IN_ORDER(doubled, AnnotateRWLockAcquired(HERE, &own_lock, 1),
         AnnotateRWLockAcquired(HERE, &own_lock, 1))

#define DESTROY_LOCKED(flags)                                                  \
  (__tsan_mutex_create(&own_lock, flags),                                      \
   AnnotateRWLockAcquired(HERE, &own_lock, 1),                                 \
   __tsan_mutex_destroy(&own_lock, 0))
// DESTROYED: destroys 'own_lock' while it is locked
IN_ORDER(destroyed, (void)0, DESTROY_LOCKED(0))
IN_ORDER(is_static, (void)0, DESTROY_LOCKED(__tsan_mutex_linker_init))

// The atomics inside an annotated lock order nothing.
static void fail_to_lock(void) {
  __tsan_mutex_pre_lock(&own_lock, __tsan_mutex_try_lock);
  __atomic_exchange_n(&own_lock, 1, __ATOMIC_SEQ_CST);
  __tsan_mutex_post_lock(
      &own_lock, __tsan_mutex_try_lock | __tsan_mutex_try_lock_failed, 0);
}
// FAILED_TRY: WARNING: Impact: data-race
IN_ORDER(failed_try, (bump(pair), fail_to_lock()), (fail_to_lock(), bump(pair)))

// A lock that is taken both inside a described primitive and outside it.
static void take_own_lock(void) {
  __tsan_mutex_pre_lock(&own_lock, 0);
  __tsan_mutex_post_lock(&own_lock, 0, 0);
  __tsan_mutex_pre_unlock(&own_lock, 0);
  __tsan_mutex_post_unlock(&own_lock, 0);
}
static void take_in_primitive(void) {
  IMPACT_BEFORE_SIGNAL(&flag);
  take_own_lock();
  IMPACT_AFTER_SIGNAL(&flag);
}
IN_ORDER(inwards, (bump(pair), take_own_lock()),
         (take_in_primitive(), bump(pair)))
IN_ORDER(outwards, (bump(pair), take_in_primitive()),
         (take_own_lock(), bump(pair)))

__attribute__((no_sanitize("thread"))) static void bump_unchecked(void) {
  ++*pair;
}
IN_ORDER(unsanitized, bump(pair), bump_unchecked())

CASES(CASE(benign), CASE(beside), CASE(renewed), CASE(ignored), CASE(disabled),
      CASE(queued), CASE(left_open), CASE(unordered), CASE(named),
      CASE(external), CASE(announced), CASE(released), CASE(relaxed),
      CASE(hooked), CASE(piped), CASE(unheld), CASE(doubled), CASE(destroyed),
      CASE(is_static), CASE(failed_try), CASE(unsanitized), CASE(inwards),
      CASE(outwards))
