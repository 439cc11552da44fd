// How server.c tells client.c where it listens: through a file whose name has
// the run's number, so that runs can overlap.
#ifndef IMPACT_LIT_TESTS_SERVERS_ADDRESS_H
#define IMPACT_LIT_TESTS_SERVERS_ADDRESS_H

#include <assert.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

struct Address {
  int Type;
  socklen_t Size;
  union {
    struct sockaddr Any;
    struct sockaddr_un Unix;
    struct sockaddr_in Internet;
  };
};

static inline FILE *openAddressFile(const char *Mode) {
  char Name[64];
  snprintf(Name, sizeof Name, "address-%s", getenv("IMPACT_RUN"));
  FILE *File = fopen(Name, Mode);
  assert(File);
  return File;
}

#endif
