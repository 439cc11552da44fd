// Starts a thread, then does what its first argument says.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static int Count;

static void *count(void *Unused) {
  pthread_mutex_lock(&Lock);
  ++Count;
  pthread_mutex_unlock(&Lock);
  return Unused;
}

static void *countForEver(void *Unused) {
  for (;;)
    count(Unused);
}

static void flood(void) {
  static char Block[1 << 16];
  memset(Block, 'x', sizeof Block);
  for (int Round = 0; Round < 1000; ++Round) {
    fwrite(Block, 1, sizeof Block, stdout);
    fwrite(Block, 1, sizeof Block, stderr);
  }
  fputs("\nlast words\n", stderr);
}

/// One child stays in the process group, and one leaves it.
static void leaveChildren(void) {
  for (int Child = 0; Child < 2; ++Child) {
    int Silent[2];
    if (pipe(Silent) == 0 && fork() == 0) {
      if (Child == 1)
        setsid();
      // A copy of cat, which waits for ever on the pipe.
      dup2(Silent[0], STDIN_FILENO);
      execl("./lingerer", "./lingerer", (char *)NULL);
      _exit(1);
    }
  }
}

static int readsHello(void) {
  char Line[16] = "";
  return fgets(Line, sizeof Line, stdin) && strcmp(Line, "hello\n") == 0;
}

int main(int ArgumentCount, char **Arguments) {
  const char *Job = ArgumentCount > 1 ? Arguments[1] : "";
  if (strcmp(Job, "alone") == 0)
    return count(NULL) != NULL;
  pthread_t Thread;
  pthread_create(&Thread, NULL, count, NULL);
  count(NULL);
  pthread_join(Thread, NULL);

  if (strstr(Job, "flood"))
    flood();
  if (strstr(Job, "close"))
    for (int File = 0; File < 1024; ++File)
      close(File);
  if (strstr(Job, "chdir") && chdir("/") != 0)
    return 1;
  if (strstr(Job, "fork"))
    leaveChildren();
  if (strstr(Job, "mark"))
    fclose(fopen("started", "w"));
  if (strstr(Job, "hello") && !readsHello())
    return 1;
  if (strstr(Job, "empty") && getchar() != EOF)
    return 1;
  if (strstr(Job, "endless")) {
    pthread_create(&Thread, NULL, countForEver, NULL);
    pthread_join(Thread, NULL);
  }
  if (strstr(Job, "outside")) {
    int Ends[2];
    char Byte = 0;
    socketpair(AF_UNIX, SOCK_STREAM, 0, Ends);
    if (fork() == 0)
      for (;;)
        pause();
    return read(Ends[0], &Byte, 1) != 1;
  }
  if (strstr(Job, "kill"))
    raise(SIGKILL);
  if (strstr(Job, "fail"))
    exit(3);
  return 0;
}
