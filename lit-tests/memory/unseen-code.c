// Order that comes from code without hooks causes no false finding. Each of two
// threads raises its flag and reads the other's. With a fence in between, one
// of them must see a raised flag.
// RUN: rm -rf %t && mkdir %t && cd %t && %clang -O1 -c %S/Inputs/unseen.c -o unseen.o
// RUN: %clang -O1 -shared -fPIC %S/Inputs/unseen.c -o libunseen.so
// RUN: %cc -g -O0 %s unseen.o -o static && %cc -g -O2 %s %t/libunseen.so -o shared
// RUN: for program in ./static ./shared; do for model in x86 c++; do \
// RUN:   search() { %exits $1 %impact run --seed 1 --runs 60 --memory $model $program $2; }; \
// RUN:   for way in call pointer callback pool assembly futex membarrier mprotect; do \
// RUN:     search 0 $way || exit; \
// RUN:   done; \
// RUN:   for way in nothing compiler-barrier own-pointer allocation; do \
// RUN:     search 66 $way | grep "reads an older value" || exit; \
// RUN:   done; \
// RUN: done; done
// REQUIRES: x86_64
#include <assert.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

void fenceInLibrary(void);
void callAroundFence(void (*Before)(int), void (*After)(int), int Side);
void runInPool(void (*Before)(int), void (*After)(int));

static const char *Way;
static atomic_int Flags[2];
static int Saw[2];
static void *Page;

static int is(const char *Name) { return strcmp(Way, Name) == 0; }

static void raiseFlag(int Side) {
  atomic_store_explicit(&Flags[Side], 1, memory_order_relaxed);
}

static void readOtherFlag(int Side) {
  Saw[Side] = atomic_load_explicit(&Flags[!Side], memory_order_relaxed);
}

static void doNothing(void) {}
static void (*volatile LibraryFunction)(void) = fenceInLibrary;
static void (*volatile OwnFunction)(void) = doNothing;

static void separate(int Side) {
  if (is("call"))
    fenceInLibrary();
  else if (is("pointer"))
    LibraryFunction();
  else if (is("assembly"))
    __asm__ volatile("lock; orl $0, -8(%%rsp)" ::: "memory", "cc");
  else if (is("futex"))
    syscall(SYS_futex, &Page, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0);
  // These two put a fence into the other thread as well.
  else if (is("membarrier") && Side == 0)
    syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
  else if (is("mprotect") && Side == 0)
    mprotect(Page, 1, PROT_READ);
  // The rest are no fence.
  else if (is("compiler-barrier"))
    __asm__ volatile("" ::: "memory");
  else if (is("own-pointer"))
    OwnFunction();
  else if (is("allocation"))
    free(malloc(1));
}

static void act(int Side) {
  if (is("callback")) {
    callAroundFence(raiseFlag, readOtherFlag, Side);
    return;
  }
  raiseFlag(Side);
  separate(Side);
  readOtherFlag(Side);
}

static void *actAsSecond(void *Unused) {
  act(1);
  return Unused;
}

int main(int Count, char **Arguments) {
  assert(Count == 2);
  Way = Arguments[1];
  Page = mmap(0, 1, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
  if (is("pool")) {
    runInPool(raiseFlag, readOtherFlag);
  } else {
    pthread_t Other;
    pthread_create(&Other, 0, actAsSecond, 0);
    act(0);
    pthread_join(Other, 0);
  }
  assert(Saw[0] || Saw[1]);
}
