// An analyser for Impact: the lock-set check of Eraser (Savage et al., 1997),
// for global variables. It reports one that several threads write with no lock
// in common, whatever the timing.
//
//   cc -shared -fPIC -I PREFIX/include lockset.c -o lockset.so
//   IMPACT_OPTIONS=analysers=./lockset.so ./program
#include <impact/analyser.h>

#include <pthread.h>

enum { MostLocks = 64, MostVariables = 4096 };

struct variable {
  uintptr_t address;
  impact_place latest;
  // Once a second thread has written it: the locks held at every write since.
  int shared;
  uint64_t locks;
};

static const impact_host *host;
static pthread_mutex_t tables_lock = PTHREAD_MUTEX_INITIALIZER;
static uintptr_t locks[MostLocks];
static struct variable variables[MostVariables];
static _Thread_local uint64_t held;

// Locks beyond the table's size share its last bit.
static uint64_t bit_of(uintptr_t lock) {
  int index = 0;
  pthread_mutex_lock(&tables_lock);
  while (index < MostLocks - 1 && locks[index] && locks[index] != lock)
    index++;
  locks[index] = lock;
  pthread_mutex_unlock(&tables_lock);
  return UINT64_C(1) << index;
}

static void after_synchronisation(const impact_event *event) {
  if (event->flags & IMPACT_FLAG_FAILED)
    return;
  if (event->kind == IMPACT_EVENT_LOCK)
    held |= bit_of(event->object);
  else if (event->kind == IMPACT_EVENT_UNLOCK)
    held &= ~bit_of(event->object);
}

static void before_access(const impact_event *event) {
  if (event->kind != IMPACT_EVENT_WRITE || !host->variable(event->object))
    return;
  pthread_mutex_lock(&tables_lock);
  struct variable *known = &variables[event->object % MostVariables];
  if (known->address != event->object)
    *known = (struct variable){event->object, event->place, 0, UINT64_MAX};
  impact_place places[] = {event->place, known->latest};
  int by_another = known->latest.thread != event->place.thread;
  known->latest = event->place;
  // The first thread may initialise it without a lock.
  int was_shared = known->shared;
  known->shared |= by_another;
  if (known->shared)
    known->locks &= held;
  int unguarded = was_shared && by_another && known->locks == 0;
  pthread_mutex_unlock(&tables_lock);
  if (unguarded)
    host->report("No one lock guards all writes to this variable.",
                 event->object, places, 2);
}

uint32_t impact_analyser_start(const impact_host *services,
                               impact_analyser *analyser) {
  host = services;
  analyser->before_access = before_access;
  analyser->after_synchronisation = after_synchronisation;
  return IMPACT_ANALYSER_VERSION;
}
