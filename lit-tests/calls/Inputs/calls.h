// For tests that print what calls return, so that harness/same-results can
// compare the C library's answers with Impact's.
#ifndef IMPACT_TESTS_CALLS_CALLS_H
#define IMPACT_TESTS_CALLS_CALLS_H

#include "../../rt/Inputs/test.h"

/// Prints an expression and its value; for -1, also the name of errno.
#define SHOW(Expression) show(#Expression, (errno = 0, (long)(Expression)))

static inline void show(const char *Text, long Value) {
  int Error = errno;
  printf("%s = %ld %s\n", Text, Value,
         Value == -1 && Error ? strerrorname_np(Error) : "");
  // A forked child must not print the line again.
  fflush(stdout);
}

#endif
