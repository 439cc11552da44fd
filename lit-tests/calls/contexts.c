// makecontext and its kin.
// RUN: %same %s %t

#include "Inputs/calls.h"
#include <ucontext.h>

static ucontext_t Host, Guest;
static char Stack[1 << 16];

static void prepareGuest(void) {
  getcontext(&Guest);
  Guest.uc_stack = (stack_t){.ss_sp = Stack, .ss_size = sizeof Stack};
  Guest.uc_link = &Host;
}

static void showEight(int A, int B, int C, int D, int E, int F, int G, int H) {
  SHOW(A + B + C + D + E + F);
  swapcontext(&Guest, &Host);
  SHOW(G * H);
}

SCENARIO(arguments) {
  join(start(idle));
  prepareGuest();
  makecontext(&Guest, (void (*)(void))showEight, 8, 1, 2, 3, 4, 5, 6, 7, 8);
  SHOW(swapcontext(&Host, &Guest));
  SHOW(swapcontext(&Host, &Guest));
}

SCENARIO(resumesTwice) {
  static int Returns;
  prepareGuest();
  makecontext(&Guest, idle, 0);
  swapcontext(&Host, &Guest);
  SHOW(++Returns);
  if (Returns < 3)
    setcontext(&Host);
}
