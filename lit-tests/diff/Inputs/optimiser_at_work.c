// At -O2 stores are merged, loops become memset or vectors, and loads are hoisted.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

struct ring {
  pthread_mutex_t lock;
  int head, tail, size, drops;
  char open, dirty;
  atomic_int up, mode;
  int slots[16];
  long low, high;
};

static void reset(struct ring *ring) {
  ring->head = 0;
  ring->tail = 0;
  ring->size = 0;
  ring->drops = 0;
  for (int i = 0; i < 16; i++)
    ring->slots[i] = 0;
}

static void *worker(void *arg) {
  struct ring *ring = arg;
  int mode = atomic_fetch_or_explicit(&ring->mode, 0, memory_order_acquire);
  pthread_mutex_lock(&ring->lock);
  if (ring->open)
    ring->slots[ring->tail++] = mode;
  else
    ring->drops++;
  ring->dirty = 1;
  ring->low += 1;
  ring->high += 2;
  pthread_mutex_unlock(&ring->lock);
  atomic_exchange_explicit(&ring->up, 1, memory_order_release);
  pthread_mutex_lock(&ring->lock);
  for (int i = 0; i < 16; i++)
    ring->size += ring->slots[i] + ring->head;
  pthread_mutex_unlock(&ring->lock);
  return 0;
}

int main(void) {
  struct ring *ring = malloc(sizeof *ring);
  pthread_mutex_init(&ring->lock, 0);
  reset(ring);
  ring->open = ring->dirty = 0;
  atomic_init(&ring->up, 0);
  atomic_init(&ring->mode, 0);
  ring->low = ring->high = 0;
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&threads[i], 0, worker, ring);
  ring->mode = 1;
  int was_up = ring->up;
  pthread_mutex_lock(&ring->lock);
  if (was_up && ring->dirty)
    reset(ring);
  ring->open = 1;
  ring->dirty = 0;
  pthread_mutex_unlock(&ring->lock);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  int wrong = ring->low * 2 != ring->high;
#ifdef LOGS
  puts("done");
#endif
  free(ring);
  return wrong;
}
