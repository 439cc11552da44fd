// A race that a prebuilt library's atomics may order fails no run, and the library
// is named.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %clang -O1 -shared -fPIC %S/Inputs/mailbox.c -o %t/libmailbox.so
// RUN: %cc -O1 -g -pthread %s %t/libmailbox.so -o app
// RUN: for name in mailed locked called_back; do \
// RUN:   ./app $name 2>&1 | FileCheck %s --check-prefix=NOTE || exit; \
// RUN: done
// NOTE: NOTE: Impact: unconfirmed data-race
// NOTE: Atomics that Impact cannot see, in libmailbox.so, may order the two

// One that no call of the library lies in is still a finding.
// RUN: WAYS="native serial" %fires ./app unrelated

// The driver lists them as one, and a thread that spins in there keeps the turn.
// RUN: RIVALS_MEET=1 %impact run --seed 1 --runs 100 --json report.json -- ./app locked \
// RUN:   | FileCheck %s --check-prefix=GROUP --implicit-check-not="blocked or spun"
// RUN: grep '"library": "libmailbox.so"' report.json
// GROUP: 1 unconfirmed race
// GROUP: Impact cannot see the atomics in libmailbox.so, which probably order {{[2-9]}} pairs
// RUN: RIVALS_MEET=1 WAYS=driver %fires ./app unlocked
#include "Inputs/cases.h"

void post(void *), *collect(void);
void acquire(void), release(void), with_lock(void (*)(void));
double halve(double, int, int, int, int, int, int, int);

int count, total;

static void bump(void) {
  count++;
  total += 2;
}

IN_ORDER(mailed, (bump(), post(&count)), (collect(), bump()))
IN_ORDER(locked, (acquire(), bump(), release()), (acquire(), bump(), release()))
IN_ORDER(called_back, with_lock(bump), with_lock(bump))

// The calls keep their arguments.
#define CALL (halve(3, 1, 2, 3, 4, 5, 6, 7) == 29.5 ? (void)0 : _Exit(1))
// UNRELATED: WARNING: Impact: data-race
IN_ORDER(unrelated, (CALL, bump()), (CALL, bump()))

// UNLOCKED: WARNING: Impact: data-race
IN_ORDER(unlocked, (bump(), CALL), (acquire(), bump(), release()))

CASES(CASE(mailed), CASE(locked), CASE(called_back), CASE(unrelated),
      CASE(unlocked))
