// An analyser for Impact: the lock-set check of Eraser (Savage et al., 1997),
// for global variables. It reports one that several threads write with no lock
// in common, whatever the timing.
//
//   cc -shared -fPIC -I PREFIX/include lockset.c -o lockset.so
//   IMPACT_OPTIONS=analysers=./lockset.so ./program
#include <impact/analyser.h>

#include <pthread.h>

enum { MostLocks = 64, MostVariables = 4096 };

struct Variable {
  uintptr_t Address;
  impact_place Latest;
  // Once a second thread has written it: the locks held at every write since.
  int Shared;
  uint64_t Locks;
};

static const impact_host *Host;
static pthread_mutex_t TablesLock = PTHREAD_MUTEX_INITIALIZER;
static uintptr_t Locks[MostLocks];
static struct Variable Variables[MostVariables];
static _Thread_local uint64_t Held;

// Locks beyond the table's size share its last bit.
static uint64_t bitOf(uintptr_t Lock) {
  int Index = 0;
  pthread_mutex_lock(&TablesLock);
  while (Index < MostLocks - 1 && Locks[Index] && Locks[Index] != Lock)
    Index++;
  Locks[Index] = Lock;
  pthread_mutex_unlock(&TablesLock);
  return UINT64_C(1) << Index;
}

static void afterSynchronisation(const impact_event *Event) {
  if (Event->flags & IMPACT_FLAG_FAILED)
    return;
  if (Event->kind == IMPACT_EVENT_LOCK)
    Held |= bitOf(Event->object);
  else if (Event->kind == IMPACT_EVENT_UNLOCK)
    Held &= ~bitOf(Event->object);
}

static void beforeAccess(const impact_event *Event) {
  if (Event->kind != IMPACT_EVENT_WRITE || !Host->variable(Event->object))
    return;
  pthread_mutex_lock(&TablesLock);
  struct Variable *Known = &Variables[Event->object % MostVariables];
  if (Known->Address != Event->object)
    *Known = (struct Variable){Event->object, Event->place, 0, UINT64_MAX};
  impact_place Places[] = {Event->place, Known->Latest};
  int ByAnother = Known->Latest.thread != Event->place.thread;
  Known->Latest = Event->place;
  // The first thread may initialise it without a lock.
  int WasShared = Known->Shared;
  Known->Shared |= ByAnother;
  if (Known->Shared)
    Known->Locks &= Held;
  int Unguarded = WasShared && ByAnother && Known->Locks == 0;
  pthread_mutex_unlock(&TablesLock);
  if (Unguarded)
    Host->report("No one lock guards all writes to this variable.",
                 Event->object, Places, 2);
}

uint32_t impact_analyser_start(const impact_host *Services,
                               impact_analyser *Analyser) {
  Host = Services;
  Analyser->before_access = beforeAccess;
  Analyser->after_synchronisation = afterSynchronisation;
  return IMPACT_ANALYSER_VERSION;
}
