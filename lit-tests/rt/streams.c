// Streams on pipes and sockets give up the turn and order memory.
// RUN: %cc -g %s -o %t
// RUN: %clean --runs 20 -- %t
// RUN: %cc -g -O2 -D_FORTIFY_SOURCE=2 %s -o %t.fortified
// RUN: %clean --runs 20 -- %t.fortified

#include "Inputs/test.h"
#include <netinet/in.h>

enum { Ways = 6 };
static int Ends[2], Sent[Ways];
static FILE *In, *Out;
static volatile int Five = 5;

static void openStreams(void) {
  In = fdopen(Ends[0], "r");
  Out = fdopen(Ends[1], "w");
  memset(Sent, 0, sizeof Sent);
}

static void printEveryWay(void) {
  setvbuf(Out, 0, _IOLBF, 0);
  for (int Way = 0; Way < Ways; ++Way) {
    usleep(1000);
    Sent[Way] = 1;
    if (Way == 0)
      fputc('\n', Out);
    else if (Way == 1)
      putc_unlocked('\n', Out);
    else if (Way == 2)
      fputs("abc\n", Out);
    else if (Way == 3)
      fwrite("abc\n", 1, 4, Out);
    else if (Way == 4)
      fprintf(Out, "%d\n", Way);
    else
      dprintf(Ends[1], "%d\n", Way);
  }
}

static void scanEveryWay(void) {
  char Line[8];
  int Number = 0;
  assert(fgetc(In) == '\n' && Sent[0]);
  assert(getc_unlocked(In) == '\n' && Sent[1]);
  assert(fgets(Line, Five, In) && Sent[2]);
  assert(fread(Line, 1, Five - 1, In) == 4 && Sent[3]);
  // The second starts with the first's newline in the buffer.
  for (int Way = 4; Way < Ways; ++Way)
    assert(fscanf(In, "%d", &Number) == 1 && Number == Way && Sent[Way]);
}

static void converse(void) {
  openStreams();
  together(scanEveryWay, printEveryWay);
  fclose(In);
  fclose(Out);
}

SCENARIO(everyCallOnPipe) {
  assert(pipe(Ends) == 0);
  converse();
}

SCENARIO(everyCallOnSocket) {
  struct sockaddr_in Address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  socklen_t Size = sizeof Address;
  int Listener = socket(AF_INET, SOCK_STREAM, 0);
  assert(bind(Listener, (struct sockaddr *)&Address, Size) == 0);
  listen(Listener, 1);
  getsockname(Listener, (struct sockaddr *)&Address, &Size);
  Ends[1] = socket(AF_INET, SOCK_STREAM, 0);
  assert(connect(Ends[1], (struct sockaddr *)&Address, Size) == 0);
  Ends[0] = accept(Listener, 0, 0);
  converse();
}

enum { Lines = 200, Width = 512 };

static void overfill(void) {
  for (int Line = 0; Line < Lines; ++Line)
    fprintf(Out, "%*d\n", Width - 1, Line);
  fclose(Out);
}

static void drainLate(void) {
  usleep(20000);
  char Line[Width + 1];
  int Count = 0;
  for (; fgets(Line, sizeof Line, In); ++Count)
    assert(strtol(Line, 0, 10) == Count);
  assert(Count == Lines);
  fclose(In);
}

SCENARIO(fullPipe) {
  assert(pipe(Ends) == 0);
  openStreams();
  together(overfill, drainLate);
}
