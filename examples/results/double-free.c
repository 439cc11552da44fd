// Both threads can see that no user is left.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_int Users = 2;

static void *release(void *Block) {
  --Users;
  if (Users == 0)
    free(Block);
  return NULL;
}

int main(void) {
  pthread_t Worker;
  void *Block = malloc(1);
  pthread_create(&Worker, NULL, release, Block);
  release(Block);
  return pthread_join(Worker, NULL);
}
