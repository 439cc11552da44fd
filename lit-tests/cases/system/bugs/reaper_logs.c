// The change logs a child's end from the SIGCHLD handler, which may interrupt a thread that holds the log's lock.
// expect: deadlock
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { JOBS = 3 };
static pthread_mutex_t log_lock = PTHREAD_MUTEX_INITIALIZER;
static char journal[4096];
static int used;
static sem_t reaped;

static void note(const char *what, int number) {
  pthread_mutex_lock(&log_lock);
  used +=
      snprintf(journal + used, sizeof journal - used, "%s %d\n", what, number);
  pthread_mutex_unlock(&log_lock);
}

static void on_child(int signal) {
  int saved = errno, status;
  while (waitpid(-1, &status, WNOHANG) > 0) {
#if CHANGED
    note("filter ended with", status); // here
#endif
    sem_post(&reaped);
  }
  errno = saved;
}

static void *watch_printers(void *arg) {
  for (int printer = 0; printer < 4; printer++)
    note("polled printer", printer);
  return arg;
}

static void start_filter(int job) {
  if (fork() == 0) {
    volatile unsigned checksum = job;
    for (int i = 0; i < 20000; i++)
      checksum = checksum * 31 + i;
    _exit(0);
  }
  note("started filter for job", job);
}

int main(void) {
  pthread_t watcher;
  sem_init(&reaped, 0, 0);
  sigaction(SIGCHLD,
            &(struct sigaction){.sa_handler = on_child, .sa_flags = SA_RESTART},
            0);
  pthread_create(&watcher, 0, watch_printers, 0);
  for (int job = 0; job < JOBS; job++)
    start_filter(job);
  for (int job = 0; job < JOBS; job++) {
    while (sem_wait(&reaped))
      ;
    note("jobs left", JOBS - 1 - job);
  }
  pthread_join(watcher, 0);
  return 0;
}
