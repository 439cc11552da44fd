// A fiber has a stack and a clock of its own, on whichever thread it runs.
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: export OPTIONS=halt_on_error=1
// RUN: WAYS="native serial" %fires %t racy moved jumped
// RUN: RIVALS_MEET=1 WAYS=driver %fires %t racy
// RUN: %fires %t unordered
// RUN: %quiet %t carried announced holding
// RUN: WAYS=native %quiet %t many
#include "Inputs/cases.h"
#include <sanitizer/tsan_interface.h>
#include <setjmp.h>
#include <ucontext.h>

ucontext_t hosts[2], guest, *host;
char stack[1 << 18];
int count, own_lock;
void *host_fiber, *guest_fiber;
jmp_buf host_jump;

// The switches themselves are left out, since only the steps order them.
UNSEEN static void make_guest(void (*body)(void)) {
  getcontext(&guest);
  guest.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
  makecontext(&guest, body, 0);
}
UNSEEN static void resume(int from) {
  swapcontext(host = &hosts[from], &guest);
}
UNSEEN static void suspend(void) { swapcontext(&guest, host); }

__attribute__((noinline)) static void bump(void) { count++; }

static void bump_for_ever(void) {
  for (;;) {
    bump();
    suspend();
  }
}

// RACY: by fiber F1 on thread T1
// RACY-NEXT: #0 bump
// RACY-NEXT: #1 bump_for_ever
// RACY-EMPTY:
// RACY-NEXT: The fiber F1 was made at {{.*}} in make_guest
IN_ORDER(racy, (make_guest(bump_for_ever), resume(0)), bump())

// What a fiber has done on one thread comes before what it does on the next.
IN_ORDER(carried, (make_guest(bump_for_ever), resume(0)), (resume(1), bump()))

static void bump_later(void) {
  suspend();
  bump();
  suspend();
}

// MOVED: by fiber F1 on thread T2
// MOVED-NEXT: #0 bump
// MOVED-NEXT: #1 bump_later
// MOVED-EMPTY:
// MOVED: Previous write by thread T1
// MOVED-NEXT: #0 bump
// MOVED-NEXT: #1 moved_first
IN_ORDER(moved, (make_guest(bump_later), resume(0), bump()), resume(1))

static void jump_back(void) { longjmp(host_jump, 1); }
static void bump_after_jump(void) {
  if (!setjmp(host_jump)) {
    make_guest(jump_back);
    resume(0);
  }
  bump();
}

// JUMPED: Previous write by thread T1
// JUMPED-NEXT: #0 bump
// JUMPED-NEXT: #1 bump_after_jump
// JUMPED-NEXT: #2 jumped_first
IN_ORDER(jumped, bump_after_jump(), bump())

// A program may announce fibers that share one stack.
UNSEEN static void announce(unsigned flags) {
  if (!guest_fiber) {
    guest_fiber = __tsan_create_fiber(0);
    __tsan_set_fiber_name(guest_fiber, "guest");
  }
  host_fiber = __tsan_get_current_fiber();
  __tsan_switch_to_fiber(guest_fiber, flags);
}
UNSEEN static void announce_return(unsigned flags) {
  __tsan_switch_to_fiber(host_fiber, flags);
}
#define AS_GUEST(flags, step) (announce(flags), step, announce_return(flags))

IN_ORDER(announced, (bump(), AS_GUEST(0, bump()), bump()), (void)0)

// UNORDERED: Previous write by fiber F1 'guest' on thread T1
// UNORDERED: Only a switch of fibers lies between the two
IN_ORDER(unordered, (AS_GUEST(__tsan_switch_to_fiber_no_sync, bump()), bump()),
         (void)0)

// A lock of the program's own goes with its fiber.
IN_ORDER(holding,
         AS_GUEST(0, (__tsan_mutex_pre_lock(&own_lock, 0),
                      __tsan_mutex_post_lock(&own_lock, 0, 0))),
         AS_GUEST(0, (__tsan_mutex_pre_unlock(&own_lock, 0),
                      __tsan_mutex_post_unlock(&own_lock, 0))))

// There may be more fibers than the clocks have slots.
static void visit_many(void) {
  void *own = __tsan_get_current_fiber();
  for (int index = 0; index < 10000; index++) {
    __tsan_switch_to_fiber(__tsan_create_fiber(0), 0);
    bump();
    __tsan_switch_to_fiber(own, 0);
  }
}
IN_ORDER(many, visit_many(), (void)0)

CASES(CASE(racy), CASE(carried), CASE(moved), CASE(jumped), CASE(announced),
      CASE(unordered), CASE(holding), CASE(many))
