// Calls `count` in two threads: the one it is linked with, or the one in the
// library that its argument names.
#include <dlfcn.h>
#include <pthread.h>

#ifndef OPENS_LIBRARY
void *count(void *);
#endif

int main(int Count, char **Arguments) {
#ifdef OPENS_LIBRARY
  void *(*count)(void *) =
      dlsym(dlopen(Arguments[Count - 1], RTLD_NOW), "count");
#endif
  pthread_t Other;
  pthread_create(&Other, 0, count, Arguments[Count]);
  count(0);
  return pthread_join(Other, 0);
}
