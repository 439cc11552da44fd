// At -O2 stores are merged, loops become memset or vectors, and loads are hoisted.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

struct Ring {
  pthread_mutex_t Lock;
  int Head, Tail, Size, Drops;
  char Open, Dirty;
  atomic_int Up, Mode;
  int Slots[16];
  long Low, High;
};

static void reset(struct Ring *Ring) {
  Ring->Head = 0;
  Ring->Tail = 0;
  Ring->Size = 0;
  Ring->Drops = 0;
  for (int I = 0; I < 16; I++)
    Ring->Slots[I] = 0;
}

static void *worker(void *Arg) {
  struct Ring *Ring = Arg;
  int Mode = atomic_fetch_or_explicit(&Ring->Mode, 0, memory_order_acquire);
  pthread_mutex_lock(&Ring->Lock);
  if (Ring->Open)
    Ring->Slots[Ring->Tail++] = Mode;
  else
    Ring->Drops++;
  Ring->Dirty = 1;
  Ring->Low += 1;
  Ring->High += 2;
  pthread_mutex_unlock(&Ring->Lock);
  atomic_exchange_explicit(&Ring->Up, 1, memory_order_release);
  pthread_mutex_lock(&Ring->Lock);
  for (int I = 0; I < 16; I++)
    Ring->Size += Ring->Slots[I] + Ring->Head;
  pthread_mutex_unlock(&Ring->Lock);
  return 0;
}

int main(void) {
  struct Ring *Ring = malloc(sizeof *Ring);
  pthread_mutex_init(&Ring->Lock, 0);
  reset(Ring);
  Ring->Open = Ring->Dirty = 0;
  atomic_init(&Ring->Up, 0);
  atomic_init(&Ring->Mode, 0);
  Ring->Low = Ring->High = 0;
  pthread_t Threads[2];
  for (int I = 0; I < 2; I++)
    pthread_create(&Threads[I], 0, worker, Ring);
  Ring->Mode = 1;
  int WasUp = Ring->Up;
  pthread_mutex_lock(&Ring->Lock);
  if (WasUp && Ring->Dirty)
    reset(Ring);
  Ring->Open = 1;
  Ring->Dirty = 0;
  pthread_mutex_unlock(&Ring->Lock);
  for (int I = 0; I < 2; I++)
    pthread_join(Threads[I], 0);
  int Wrong = Ring->Low * 2 != Ring->High;
#ifdef LOGS
  puts("done");
#endif
  free(Ring);
  return Wrong;
}
