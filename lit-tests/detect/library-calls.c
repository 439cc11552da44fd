// Races on what the C library is given: buffers, descriptors and primitives.
// calls/buffers.c has the extent of each buffer.
// RUN: %clang -O1 -fno-builtin -shared -fPIC %S/Inputs/copier.c -o %t.so
// RUN: %cc -O1 -g -pthread %s %t.so -o %t
// RUN: export OPTIONS=halt_on_error=1
// RUN: WAYS="native serial" %fires %t printed received prebuilt stream closed_first \
// RUN:   closed_last replaced initialised destroyed signalled posted allocated
// RUN: RIVALS_MEET=1 WAYS=driver %fires %t printed received prebuilt closed_last \
// RUN:   replaced destroyed posted
// RUN: WAYS="serial driver" %fires %t allocated
// RUN: WAYS="native serial" %quiet %t apart reopened same_file redirected left_out \
// RUN:   last_owner
// RUN: WAYS=native OPTIONS=library_calls=0 %quiet %t printed closed_last
// RUN: echo 'called_from_lib:library-calls.c.tmp.so' > %t.supp
// RUN: WAYS=native OPTIONS=suppressions=%t.supp %quiet %t prebuilt
// RUN: WAYS=native OPTIONS=suppressions=%t.supp %fires %t printed
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "Inputs/cases.h"
#include <fcntl.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

void copy_in_library(void *to, const void *from, size_t size);

char line[32] = "hello, world", copy[32];
int log_file, zeroes;
FILE *log_stream;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
sem_t done;
int *_Atomic shared;

__attribute__((constructor)) static void prepare(void) {
  log_file = open("/dev/null", O_WRONLY);
  zeroes = open("/dev/zero", O_RDONLY);
  log_stream = fopen("/dev/null", "w");
  sem_init(&done, 0, 0);
}

// PRINTED-DAG: {{[Rr]}}ead {{.*}}in dprintf by thread T1
// PRINTED-DAG: The memory is the global variable 'line'+7
IN_ORDER(printed, dprintf(log_file, "%s %d\n", line, 1), line[7] = 'W')

// RECEIVED: {{[Ww]}}rite {{.*}}in read by thread T2
IN_ORDER(received, copy[0] = line[20], read(zeroes, line, sizeof line))

// PREBUILT: {{[Rr]}}ead {{.*}}in copy_in_library by thread T1
IN_ORDER(prebuilt, copy_in_library(copy, line, 12), line[11] = 'D')

// STREAM: WARNING: Impact: use-after-free
IN_ORDER(stream, fclose(log_stream), fputs(line, log_stream))

// CLOSED_FIRST: Use in write by thread T2
// CLOSED_FIRST: Previous change in close by thread T1
IN_ORDER(closed_first, close(log_file), write(log_file, "a", 1))

// CLOSED_LAST: The object is file descriptor {{[0-9]+}}, opened by main thread:
// CLOSED_LAST-NEXT: #0 prepare
IN_ORDER(closed_last, write(log_file, "a", 1), close(log_file))

// REPLACED: {{[Cc]}}hange in dup2 by thread T2
IN_ORDER(replaced, write(log_file, "a", 1), dup2(zeroes, log_file))

#define LOCK_AND_UNLOCK (pthread_mutex_lock(&lock), pthread_mutex_unlock(&lock))

// INITIALISED: Lock by thread T2
// INITIALISED: Previous initialisation by thread T1
IN_ORDER(initialised, (pthread_mutex_init(&lock, NULL), LOCK_AND_UNLOCK),
         LOCK_AND_UNLOCK)

// DESTROYED: WARNING: Impact: {{data-race|sync-misuse}}
// DESTROYED: 'lock'
IN_ORDER(destroyed, LOCK_AND_UNLOCK, pthread_mutex_destroy(&lock))

// SIGNALLED: Previous signal by thread T1
IN_ORDER(signalled, pthread_cond_signal(&condition),
         pthread_cond_destroy(&condition))

// POSTED: {{[Ww]}}rite {{.*}}in sem_destroy by thread T2
IN_ORDER(posted, sem_post(&done), sem_destroy(&done))

// ALLOCATED: Previous allocation by thread T1
IN_ORDER(allocated,
         atomic_store_explicit(&shared, malloc(sizeof(int)),
                               memory_order_relaxed),
         *atomic_load_explicit(&shared, memory_order_relaxed) = 1)

IN_ORDER(apart, write(log_file, line, 5), line[5] = ';')

// Both get the same number.
IN_ORDER(reopened, close(open("/dev/null", O_RDONLY)),
         close(memfd_create("unseen", 0)))

IN_ORDER(same_file, write(log_file, "a", 1),
         dup2(open("/dev/null", O_WRONLY), log_file))
IN_ORDER(redirected, write(STDOUT_FILENO, "", 0), dup2(log_file, STDOUT_FILENO))

UNSEEN static void log_line(void) { dprintf(log_file, "%s", line); }
IN_ORDER(left_out, log_line(), line[7] = 'W')

// Whoever takes a lock last may destroy it.
IN_ORDER(last_owner, LOCK_AND_UNLOCK,
         (LOCK_AND_UNLOCK, pthread_mutex_destroy(&lock)))

CASES(CASE(printed), CASE(received), CASE(prebuilt), CASE(stream),
      CASE(closed_first), CASE(closed_last), CASE(replaced), CASE(initialised),
      CASE(destroyed), CASE(signalled), CASE(posted), CASE(allocated),
      CASE(apart), CASE(reopened), CASE(same_file), CASE(redirected),
      CASE(left_out), CASE(last_owner))
