// The change drops the handler's saving of errno. One that runs just after a
// failed call makes its caller see the wrong error.
// expect: crash
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>

static pthread_t worker;

static void reap(int number) {
#if CHANGED
  waitpid(-1, 0, WNOHANG); // here
#else
  int saved = errno;
  waitpid(-1, 0, WNOHANG);
  errno = saved;
#endif
}

static void *notify(void *arg) {
  pthread_kill(worker, SIGUSR1);
  return arg;
}

int main(void) {
  pthread_t notifier;
  worker = pthread_self();
  signal(SIGUSR1, reap);
  pthread_create(&notifier, 0, notify, 0);
  for (int attempt = 0; attempt < 3; attempt++)
    assert(mkdir("/", 0700) == 0 || errno == EEXIST);
  pthread_join(notifier, 0);
  return 0;
}
