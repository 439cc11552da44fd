// The main thread reads a worker's result just before it joins that worker.
#include "ticket.h"

int served[Workers], total;

static void *worker(void *argument) {
  served[(intptr_t)argument] = serve(get_ticket, await, advance, nap);
  return argument;
}

int main(void) {
  pthread_t threads[Workers];
  start_workers(threads, worker);
  for (int index = 0; index < Workers; index++) {
    total += served[index];
    pthread_join(threads[index], NULL);
  }
  return 0;
}
