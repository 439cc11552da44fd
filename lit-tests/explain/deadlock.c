// A deadlock is told by who took and who waits for each lock. A lock that is not
// global is named by its field and its allocation, through any wrappers.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: for level in 0 2; do %cc -g -O$level %s -o app && \
// RUN:   %exits 66 %impact run --seed 1 --json report.json -- ./app > out && \
// RUN:   FileCheck %s --implicit-check-not=0x < out || exit; done
// RUN: FileCheck %s --check-prefix=JSON < report.json

// The program by itself names them too.
// RUN: IMPACT_OPTIONS=mode=serial:seed=1 %exits 66 ./app itself 2>&1 | FileCheck %s --check-prefix=STACK

// One that needs no particular order has a story as well.
// RUN: %exits 66 %impact run --seed 1 -- ./app itself | FileCheck %s --check-prefix=ITSELF

#include <pthread.h>
#include <stdlib.h>

struct Account {
  long Balance;
  pthread_mutex_t Lock;
};
static struct Account *Current, *Savings;

static void *allocate(size_t Size) { return malloc(Size); }
static void take(pthread_mutex_t *Mutex) { pthread_mutex_lock(Mutex); }

static struct Account *openAccount(void) {
  // CHECK: T1 waits for the lock 'Account::Lock' (allocated at {{.*}}deadlock.c:[[#@LINE+2]] in openAccount), held by thread T2
  // CHECK: T2 waits for the lock 'Account::Lock' (instance B, allocated at {{.*}}deadlock.c:[[#@LINE+1]] in openAccount), held by thread T1
  struct Account *Opened = allocate(sizeof *Opened);
  *Opened = (struct Account){0, PTHREAD_MUTEX_INITIALIZER};
  return Opened;
}

static void transfer(struct Account *From, struct Account *To) {
  // CHECK: How it came about:
  // CHECK-DAG: [[#FIRST:]]. T1 locks Account::Lock ([[CURRENT:#[0-9]]]) at deadlock.c:[[#]] in take, called from deadlock.c:[[#@LINE+2]] in transfer, called from deadlock.c:[[#]] in save.
  // CHECK-DAG: [[#SECOND:]]. T2 locks Account::Lock ([[SAVINGS:#[0-9]]]) at deadlock.c:[[#]] in take, called from deadlock.c:[[#@LINE+1]] in transfer, called from deadlock.c:[[#]] in spend.
  take(&From->Lock);
  // CHECK: T1 waits for the lock Account::Lock ([[SAVINGS]]) at {{.*}}:[[#@LINE+2]] in transfer, {{.*}}; T2 has held that since step [[#SECOND]].
  // CHECK: T2 waits for the lock Account::Lock ([[CURRENT]]) at {{.*}}:[[#@LINE+1]] in transfer, {{.*}}; T1 has held that since step [[#FIRST]].
  take(&To->Lock);
  --From->Balance;
  ++To->Balance;
  pthread_mutex_unlock(&To->Lock);
  pthread_mutex_unlock(&From->Lock);
}

static void *save(void *Unused) {
  transfer(Current, Savings);
  return Unused;
}

static void *spend(void *Unused) {
  transfer(Savings, Current);
  return Unused;
}

int main(int ArgumentCount, char **Arguments) {
  (void)Arguments;
  if (ArgumentCount > 1) {
    // STACK: waits for the lock 'Account::Lock' (on the stack of main thread), held by itself
    // ITSELF: 1. T0 locks Account::Lock
    // ITSELF: 2. T0 waits for the lock Account::Lock {{.*}}; it has held that since step 1.
    struct Account Own = {0, PTHREAD_MUTEX_INITIALIZER};
    transfer(&Own, &Own);
  }
  Current = openAccount();
  Savings = openAccount();
  pthread_t Saver, Spender;
  pthread_create(&Saver, NULL, save, NULL);
  pthread_create(&Spender, NULL, spend, NULL);
  pthread_join(Saver, NULL);
  pthread_join(Spender, NULL);
}

// JSON: "waits": [
// JSON: "thread": "T1",
// JSON-NEXT: "text": "waits for the lock Account::Lock
// JSON: "waits_for": [
// JSON-NEXT: "T2"
// JSON: "text": "waits to join T1",
