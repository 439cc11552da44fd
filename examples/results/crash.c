// The job is withdrawn between the worker's check and its use.
#include <pthread.h>

static int Work;
static int *_Atomic Job = &Work;

static void *work(void *Unused) {
  if (Job)
    *Job = 1;
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, work, NULL);
  Job = NULL;
  return pthread_join(Worker, NULL);
}
