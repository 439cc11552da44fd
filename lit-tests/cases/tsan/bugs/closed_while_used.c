// The change closes a descriptor while another thread may still write to it.
// expect: data-race
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

static int log_file;

static void *log_line(void *unused) {
  return write(log_file, "done\n", 5) == 5 ? unused : 0;
}

int main(void) {
  pthread_t thread;
  log_file = open("/dev/null", O_WRONLY);
  pthread_create(&thread, 0, log_line, 0);
#if CHANGED
  close(log_file);
  pthread_join(thread, 0);
#else
  pthread_join(thread, 0);
  close(log_file);
#endif
  return 0;
}
