// A server of counters, with a thread for each connection. A request is a line:
// "add NAME" or "get NAME". The answer is the counter's value.
//
// With -DCHANGED it no longer holds the lock while it writes its log. Every
// access is still under the lock, so there is no data race.
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static long Counters[256];

static long add(char Name) {
  long *Counter = &Counters[(unsigned char)Name];
  pthread_mutex_lock(&Lock);
  long Value = *Counter + 1;
#if CHANGED
  pthread_mutex_unlock(&Lock);
  printf("%c is now %ld\n", Name, Value);
  pthread_mutex_lock(&Lock);
#else
  printf("%c is now %ld\n", Name, Value);
#endif
  *Counter = Value;
  pthread_mutex_unlock(&Lock);
  return Value;
}

static long get(char Name) {
  pthread_mutex_lock(&Lock);
  long Value = Counters[(unsigned char)Name];
  pthread_mutex_unlock(&Lock);
  return Value;
}

static void *serve(void *Argument) {
  int Connection = (int)(intptr_t)Argument;
  FILE *Requests = fdopen(Connection, "r");
  for (char Line[64] = ""; fgets(Line, sizeof Line, Requests);) {
    long Value = strncmp(Line, "add ", 4) == 0 ? add(Line[4]) : get(Line[4]);
    dprintf(Connection, "%ld\n", Value);
  }
  fclose(Requests);
  return NULL;
}

int main(int Count, char **Arguments) {
  struct sockaddr_un Address = {.sun_family = AF_UNIX};
  if (Count != 2 || strlen(Arguments[1]) >= sizeof Address.sun_path) {
    fputs("usage: server SOCKET\n", stderr);
    return 2;
  }
  snprintf(Address.sun_path, sizeof Address.sun_path, "%s", Arguments[1]);
  int Listener = socket(AF_UNIX, SOCK_STREAM, 0);
  if (bind(Listener, (struct sockaddr *)&Address, sizeof Address) != 0 ||
      listen(Listener, SOMAXCONN) != 0) {
    perror(Arguments[1]);
    return 1;
  }
  for (int Connection; (Connection = accept(Listener, NULL, NULL)) >= 0;) {
    pthread_t Thread;
    pthread_create(&Thread, NULL, serve, (void *)(intptr_t)Connection);
    pthread_detach(Thread);
  }
  perror("accept");
  return 1;
}
