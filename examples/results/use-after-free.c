// The job is freed before the worker is joined.
#include <pthread.h>
#include <stdlib.h>

static void *work(void *Job) {
  *(int *)Job = 1;
  return NULL;
}

int main(void) {
  pthread_t Worker;
  int *Job = malloc(sizeof *Job);
  pthread_create(&Worker, NULL, work, Job);
  free(Job);
  return pthread_join(Worker, NULL);
}
