// A library that is built without Impact.
#include <string.h>

void copy_in_library(void *to, const void *from, size_t size) {
  memcpy(to, from, size);
  // Keeps the call from becoming a jump.
  __asm__ volatile("");
}
