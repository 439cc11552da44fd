// Two users of server.c add to its counter, and no addition may be lost.
#include "address.h"

enum { Additions = 4 };
static struct Address Server;

/// Returns the last answer.
static int ask(char Request, int Times) {
  int Connection = socket(Server.Any.sa_family, Server.Type, 0);
  assert(connect(Connection, &Server.Any, Server.Size) == 0);
  char Answer = -1;
  while (Times-- > 0 && write(Connection, &Request, 1) == 1 &&
         read(Connection, &Answer, 1) == 1) {
  }
  close(Connection);
  return Answer;
}

static void *add(void *Unused) {
  ask('+', Additions);
  return Unused;
}

int main(void) {
  assert(fread(&Server, sizeof Server, 1, openAddressFile("r")) == 1);
  pthread_t User;
  pthread_create(&User, 0, add, 0);
  add(0);
  pthread_join(User, 0);
  int Total = ask('?', 1);
  printf("the counter is <%d>\n", Total);
  return Total == 2 * Additions ? 0 : 3;
}
