// The detectors of unsafe signal handlers and of leaked threads.
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %quiet %t spoils allocates leaks
// RUN: export OPTIONS=detect=signal-unsafe+thread-leak
// RUN: %fires %t spoils allocates leaks
// RUN: %quiet %t restores raised jumps detached
// RUN: printf 'signal:^spoil$\nthread:leak\n' > %t.supp
// RUN: OPTIONS=$OPTIONS:suppressions=%t.supp %quiet %t spoils leaks
// RUN: TSAN_OPTIONS=report_thread_leaks=1 OPTIONS= WAYS=native %fires %t leaks
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "Inputs/cases.h"
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

void *volatile block;
sigjmp_buf escape;

static void spoil(int number) { close(-number); }
static void restore(int number) {
  int saved = errno;
  close(-number);
  errno = saved;
}
static void allocate(int number) { block = malloc(number); }
static void jump(int number) { siglongjmp(escape, number); }

// The signal comes while the thread waits in a call that did not send it.
static void interrupt_with(void (*handler)(int)) {
  sigset_t only, none;
  sigemptyset(&none);
  sigemptyset(&only);
  sigaddset(&only, SIGUSR1);
  signal(SIGUSR1, handler);
  pthread_sigmask(SIG_BLOCK, &only, NULL);
  raise(SIGUSR1);
  sigsuspend(&none);
}

// SPOILS: WARNING: Impact: signal-unsafe
// SPOILS: the handler of SIGUSR1 changes errno, and does not restore it
// SPOILS-NEXT: #0 spoil
IN_ORDER(spoils, (void)0, interrupt_with(spoil))

// ALLOCATES: the handler of SIGUSR1 uses the allocator
// ALLOCATES-NEXT: #0 allocate
IN_ORDER(allocates, (void)0, interrupt_with(allocate))

IN_ORDER(restores, (void)0, interrupt_with(restore))
IN_ORDER(raised, (void)0, (signal(SIGUSR1, spoil), raise(SIGUSR1)))

static void allocate_after_jump(void) {
  if (!sigsetjmp(escape, 1))
    interrupt_with(jump);
  block = malloc(1);
}
IN_ORDER(jumps, (void)0, allocate_after_jump())

static void *note_number(void *number) {
  __atomic_store_n((pid_t *)number, gettid(), __ATOMIC_RELEASE);
  return NULL;
}

// Returns a thread that has ended.
static pthread_t leak(void) {
  static pid_t number;
  pthread_t thread;
  pthread_create(&thread, NULL, note_number, &number);
  while (!__atomic_load_n(&number, __ATOMIC_ACQUIRE) ||
         syscall(SYS_tgkill, getpid(), number, 0) == 0)
    usleep(1000);
  return thread;
}

// LEAKS: WARNING: Impact: thread-leak
// LEAKS: The thread T3 has ended, and was neither joined nor detached
// LEAKS-NEXT: #0 leak
IN_ORDER(leaks, (void)0, leak())
IN_ORDER(detached, (void)0, pthread_detach(leak()))

CASES(CASE(spoils), CASE(allocates), CASE(restores), CASE(raised), CASE(jumps),
      CASE(leaks), CASE(detached))
