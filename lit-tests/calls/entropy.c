// RUN: %same %s %t

#include "Inputs/calls.h"
#include <sys/random.h>

SCENARIO(sizes) {
  char Bytes[16];
  SHOW(getrandom(Bytes, sizeof Bytes, 0));
  SHOW(getentropy(Bytes, sizeof Bytes));
}
