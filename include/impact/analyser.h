/* The interface for a detector of your own, in C or C++. Build it as a shared
 * library with a plain compiler, define impact_analyser_start, and load it with
 * IMPACT_OPTIONS=analysers=PATH.
 *
 * Later releases only add: fields at the end of a structure, and kinds of
 * event. An analyser must pass over kinds that it does not know. */
#ifndef IMPACT_ANALYSER_H
#define IMPACT_ANALYSER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(readability-identifier-naming) */

#define IMPACT_ANALYSER_VERSION 1

/* The comments say what impact_event.object is. */
enum impact_event_kind {
  /* Accesses: the address. An update is one read-modify-write. */
  IMPACT_EVENT_READ = 1,
  IMPACT_EVENT_WRITE = 2,
  IMPACT_EVENT_ATOMIC_LOAD = 3,
  IMPACT_EVENT_ATOMIC_STORE = 4,
  IMPACT_EVENT_ATOMIC_UPDATE = 5,

  /* Memory: the heap block; for UNMAP, a mapping or an ended thread's stack. */
  IMPACT_EVENT_ALLOCATE = 20,
  IMPACT_EVENT_FREE = 21,
  IMPACT_EVENT_UNMAP = 22,

  /* Synchronisation: the primitive. A condition wait is WAIT, UNLOCK, WAKE and
   * LOCK. ACQUIRE and RELEASE order memory without blocking. */
  IMPACT_EVENT_LOCK = 40,
  IMPACT_EVENT_UNLOCK = 41,
  IMPACT_EVENT_LOCK_SHARED = 42,
  IMPACT_EVENT_UNLOCK_SHARED = 43,
  IMPACT_EVENT_WAIT = 44,
  IMPACT_EVENT_WAKE = 45,
  IMPACT_EVENT_SIGNAL = 46,
  IMPACT_EVENT_BROADCAST = 47,
  IMPACT_EVENT_SEMAPHORE_WAIT = 48,
  IMPACT_EVENT_SEMAPHORE_POST = 49,
  IMPACT_EVENT_BARRIER_ARRIVE = 50,
  IMPACT_EVENT_BARRIER_LEAVE = 51,
  IMPACT_EVENT_ACQUIRE = 52,
  IMPACT_EVENT_RELEASE = 53,
  IMPACT_EVENT_INITIALISE = 54,
  IMPACT_EVENT_DESTROY = 55,
  IMPACT_EVENT_SEND = 56,    /* a number for the pipe or socket */
  IMPACT_EVENT_RECEIVE = 57, /* likewise; 0 for a wait on several */
  IMPACT_EVENT_FENCE = 58,   /* 0 */

  /* Threads: the number of the thread that is created, starts, ends or is
   * joined. */
  IMPACT_EVENT_THREAD_CREATE = 80,
  IMPACT_EVENT_THREAD_START = 81,
  IMPACT_EVENT_THREAD_FINISH = 82,
  IMPACT_EVENT_THREAD_JOIN = 83
};

enum impact_event_flag {
  /* The form that does not block. */
  IMPACT_FLAG_TRY = 1,
  /* A try or compare-exchange that failed, or a wait that timed out. */
  IMPACT_FLAG_FAILED = 2
};

/* A thread, and a call stack of its own. It stays valid for the whole run. */
typedef struct impact_place {
  /* In order of creation; 0 is the main thread. */
  uint32_t thread;
  uint32_t stack;
} impact_place;

typedef struct impact_event {
  /* An impact_event_kind. */
  uint32_t kind;
  uint32_t flags;
  impact_place place;
  uintptr_t object;
  /* In bytes, for accesses and memory; otherwise 0. */
  size_t size;
  /* For atomics and fences: __ATOMIC_RELAXED and its kin. */
  uint32_t order;
} impact_event;

/* What Impact offers. It lasts as long as the process, and so do its strings.
 */
typedef struct impact_host {
  /* Impact's own IMPACT_ANALYSER_VERSION. */
  uint32_t version;
  /* The value of the option analyser_options. */
  const char *options;
  /* Returns 0 if the stack has no such frame. Depth 0 is the innermost. */
  int (*frame)(impact_place place, uint32_t depth, const char **function,
               const char **file, uint32_t *line);
  /* The name of the global variable that holds the address, or NULL. */
  const char *(*variable)(uintptr_t address);
  /* Reports a finding of the kind `pattern`, once for each set of places. The
   * one at fault comes first. `address` may be 0. Under the driver, and under
   * halt_on_error, this does not return. */
  void (*report)(const char *message, uintptr_t address,
                 const impact_place *places, size_t count);
} impact_host;

/* Callbacks run on the acting thread: in native mode, in parallel. Impact does
 * not see what they do. They may allocate and take locks of their own, but must
 * not wait for the program or throw. Any may stay NULL. */
typedef struct impact_analyser {
  void (*before_access)(const impact_event *event);
  /* For a plain access, it comes just before the thread's next event. */
  void (*after_access)(const impact_event *event);
  void (*before_synchronisation)(const impact_event *event);
  /* An acquisition has happened; a release is about to. */
  void (*after_synchronisation)(const impact_event *event);
  void (*thread)(const impact_event *event);
  void (*memory)(const impact_event *event);
  /* The process exits, or dies of a finding, perhaps inside report(). */
  void (*end)(void);
} impact_analyser;

/* Called once, before the program's constructors, with `analyser` zeroed.
 * Return IMPACT_ANALYSER_VERSION, or 0 to refuse the run. Fields that are newer
 * than host->version must be left alone. */
__attribute__((visibility("default"))) uint32_t
impact_analyser_start(const impact_host *host, impact_analyser *analyser);

/* NOLINTEND(readability-identifier-naming) */

#ifdef __cplusplus
}
#endif

#endif
