// The allocator, mappings and processor affinity.
// RUN: %same %s %t -fno-builtin

#include "Inputs/calls.h"
#include <malloc.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/shm.h>

enum { Page = 4096 };
static const size_t HugeSizes[] = {SIZE_MAX, SIZE_MAX - Page, SIZE_MAX / 2,
                                   (size_t)1 << 60};
enum { HugeCount = sizeof HugeSizes / sizeof *HugeSizes };

/// Frees the block. Returns -1 if there is none, else whether it is aligned.
static int aligned(void *Block, size_t Alignment) {
  int Result = Block ? (uintptr_t)Block % Alignment == 0 : -1;
  free(Block);
  return Result;
}

SCENARIO(blocks) {
  // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI)
  SHOW(aligned(malloc(0), 16));
  SHOW(aligned(memalign(256, 1), 256));
  SHOW(aligned(aligned_alloc(64, 1), 64));
  SHOW(aligned(valloc(1), Page));
  char *Block = pvalloc(1);
  SHOW(malloc_usable_size(Block) >= Page);
  SHOW(aligned(Block, Page));
  SHOW(malloc_usable_size(0));

  Block = calloc(3, 5);
  SHOW(Block[14]);
  Block[0] = 7;
  size_t Sizes[] = {20, 1 << 20, 1};
  for (int Index = 0; Index < 3; ++Index) {
    char *Resized = realloc(Block, Sizes[Index]);
    assert(Resized);
    Block = Resized;
    SHOW(Block[0]);
  }
  // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI)
  SHOW(aligned(realloc(Block, 0), 16));
  SHOW(aligned(realloc(0, 1), 16));
}

SCENARIO(wrongAlignments) {
  size_t Alignments[] = {0, 4, 24, 64, SIZE_MAX};
  for (int Index = 0; Index < 5; ++Index) {
    size_t Alignment = Alignments[Index];
    void *Block = 0;
    SHOW(posix_memalign(&Block, Alignment, 8));
    SHOW(aligned(Block, 64));
    SHOW(aligned(memalign(Alignment, 8), 16));
    SHOW(aligned(aligned_alloc(Alignment, 8), 16));
  }
}

SCENARIO(hugeBlocks) {
  for (int Index = 0; Index < HugeCount; ++Index) {
    size_t Huge = HugeSizes[Index];
    void *Block = malloc(1);
    SHOW(aligned(malloc(Huge), 1));
    SHOW(aligned(calloc(Huge, 16), 1));
    SHOW(aligned(realloc(Block, Huge), 1));
    SHOW(aligned(valloc(Huge), 1));
    SHOW(aligned(pvalloc(Huge), 1));
    SHOW(posix_memalign(&Block, 64, Huge));
    free(Block);
  }
}

enum { Usable = PROT_READ | PROT_WRITE, Private = MAP_PRIVATE | MAP_ANONYMOUS };

static char *mapPages(size_t Count) {
  return mmap(0, Count * Page, Usable, Private, -1, 0);
}
static int status(void *Mapping) { return Mapping == MAP_FAILED ? -1 : 0; }

SCENARIO(hugeMappings) {
  char *Start = mapPages(2);
  Start[0] = 1;
  for (int Index = 0; Index < HugeCount; ++Index) {
    size_t Huge = HugeSizes[Index];
    SHOW(munmap(Start, Huge));
    SHOW(status(mmap(0, Huge, Usable, Private, -1, 0)));
    SHOW(status(mmap64(Start, Huge, Usable, Private | MAP_FIXED, -1, 0)));
    SHOW(status(mremap(Start, Page, Huge, MREMAP_MAYMOVE)));
    SHOW(status(mremap(Start, Huge, Page, MREMAP_MAYMOVE)));
    SHOW(madvise(Start, Huge, MADV_NORMAL));
  }
  SHOW(Start[0]);
  size_t Terabyte = (size_t)1 << 40;
  Start = mmap(0, Terabyte, PROT_NONE, Private | MAP_NORESERVE, -1, 0);
  SHOW(status(Start));
  SHOW(munmap(Start, Terabyte));
}

SCENARIO(mappings) {
  char *Start = mapPages(4), *Other = mapPages(2);
  Start[0] = 1;
  SHOW(munmap(Start, 0));
  SHOW(munmap(Start + 1, Page));
  SHOW(status(mmap(0, 0, Usable, Private, -1, 0)));
  SHOW(status(mmap(Start, Page, Usable, MAP_PRIVATE | MAP_FIXED, -1, 0)));
  SHOW(status(mremap(Start, Page, 0, 0)));
  SHOW(status(mremap(Start + 1, Page, Page, 0)));
  SHOW(status(mremap(Start, Page, Page, 64)));
  SHOW(status(mremap(Start, Page, Page, MREMAP_FIXED, Other)));
  SHOW(status(mremap(Start, Page, 2L * Page, 0)));
  SHOW(mremap(Start, 4L * Page, 3L * Page, MREMAP_MAYMOVE) == Start);
  char *Moved = mremap(Start, Page, 2L * Page, MREMAP_MAYMOVE);
  SHOW(Moved != Start && errno == 0);
  SHOW(mremap(Moved, Page, Page, MREMAP_MAYMOVE | MREMAP_FIXED, Other) ==
       Other);
  SHOW(Other[0]);
  SHOW(mprotect(Other, Page, PROT_READ));
  SHOW(mprotect(Other + 1, Page, PROT_READ));
  SHOW(status(shmat(-1, 0, 0)));
  SHOW(shmdt(Other));
  SHOW(mlockall(0));
  SHOW(mlockall(MCL_ONFAULT));
  SHOW(mlockall(MCL_CURRENT | 64));
}

// A relaxed atomic passes on an address without ordering anything, as the
// kernel does when it gives one thread the memory that another has unmapped.
static _Atomic(char *) Vacated;

static void reuseMemory(void) {
  char *Start = 0;
  while (!(Start = atomic_exchange_explicit(&Vacated, 0, memory_order_relaxed)))
    sched_yield();
  Start = mmap(Start, Page, Usable, Private, -1, 0);
  Start[Page - 1] = 2;
  munmap(Start, Page);
}

SCENARIO(reusedAddressesDoNotRace) {
  for (int Way = 0; Way < 2; ++Way) {
    pthread_t Thread = start(reuseMemory);
    int Segment = shmget(IPC_PRIVATE, Page, 0600);
    char *Start = Way ? shmat(Segment, 0, 0) : mapPages(1);
    shmctl(Segment, IPC_RMID, 0);
    Start[Page - 1] = 1;
    SHOW(Way ? shmdt(Start) : munmap(Start, 1));
    atomic_store_explicit(&Vacated, Start, memory_order_relaxed);
    join(Thread);
  }
}

static atomic_int *Flag;
static int Message;

static void publish(void) {
  Message = 1;
  *Flag = 1;
  atomic_store_explicit(&Vacated, (char *)Flag, memory_order_relaxed);
}

SCENARIO(keptPagesStillOrder) {
  Flag = (atomic_int *)mapPages(2);
  pthread_t Thread = start(publish);
  while (!atomic_exchange_explicit(&Vacated, 0, memory_order_relaxed))
    sched_yield();
  SHOW(munmap(Flag, SIZE_MAX / 2));
  SHOW(mremap(Flag, 2L * Page, Page, MREMAP_MAYMOVE) == Flag);
  SHOW(*Flag && Message);
  join(Thread);
}

static void showAffinity(void) {
  cpu_set_t Mask, ThreadMask;
  SHOW(sched_getaffinity(0, sizeof Mask, &Mask));
  SHOW(pthread_getaffinity_np(pthread_self(), sizeof Mask, &ThreadMask));
  SHOW(CPU_COUNT(&Mask));
  SHOW(CPU_EQUAL(&Mask, &ThreadMask));
  unsigned Processor = 0;
  SHOW(getcpu(&Processor, 0));
  SHOW(CPU_ISSET(Processor, &Mask) && CPU_ISSET(sched_getcpu(), &Mask));
}

SCENARIO(affinity) {
  join(start(showAffinity));
  cpu_set_t All, Mask;
  SHOW(sched_getaffinity(0, 1, &All));
  SHOW(sched_getaffinity(-1, sizeof All, &All));
  SHOW(pthread_getaffinity_np(pthread_self(), 1, &All));
  sched_getaffinity(0, sizeof All, &All);
  CPU_ZERO(&Mask);
  SHOW(sched_setaffinity(0, sizeof Mask, &Mask));
  SHOW(pthread_setaffinity_np(pthread_self(), sizeof Mask, &Mask));
  showAffinity();

  CPU_SET(sched_getcpu(), &Mask);
  pthread_attr_t Attributes;
  pthread_attr_init(&Attributes);
  SHOW(pthread_attr_setaffinity_np(&Attributes, sizeof Mask, &Mask));
  pthread_t Thread = 0;
  pthread_create(&Thread, &Attributes, runBody, (void *)showAffinity);
  join(Thread);
  SHOW(sched_setaffinity(0, sizeof Mask, &Mask));
  showAffinity();
  SHOW(pthread_setaffinity_np(pthread_self(), sizeof All, &All));
  showAffinity();
}
