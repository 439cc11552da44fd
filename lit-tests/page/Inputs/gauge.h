// The reader of gauge.c is in a file of its own, so that no pane can show both.
#include <stdatomic.h>

static atomic_int Level;

static int readTwice(void) {
  int First = Level;
  int Second = Level;
  return First + Second;
}
