// Races are exact to the byte, and their reports say who, where and under what.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: WAYS="native serial" %fires %t overlap locks heap unaligned copy reader
// RUN: RIVALS_MEET=1 WAYS=driver %fires %t overlap locks heap unaligned copy reader
// RUN: %quiet %t neighbours reads guarded beside
#include "Inputs/cases.h"

#include <stdint.h>

volatile union {
  char bytes[16];
  int16_t halves[8];
  int32_t words[4];
  struct __attribute__((packed)) {
    char before[6];
    int32_t across;
  };
} cell __attribute__((aligned(8)));
char buffer[100];
pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t right = PTHREAD_MUTEX_INITIALIZER;
pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
volatile int *block;

__attribute__((constructor)) static void allocate_block(void) {
  block = calloc(10, sizeof *block);
}

static void write_under(pthread_mutex_t *lock) {
  pthread_mutex_lock(lock);
  cell.words[0] = 1;
  pthread_mutex_unlock(lock);
}

static void write_as_reader(void) {
  pthread_rwlock_rdlock(&table);
  cell.words[0] = 1;
  pthread_rwlock_unlock(&table);
}

// OVERLAP: WARNING: Impact: data-race
// OVERLAP-DAG: #0 overlap_first {{.*}}race.c:[[@LINE+4]]
// OVERLAP-DAG: #0 overlap_second {{.*}}race.c:[[@LINE+3]]
// OVERLAP: global variable 'cell'
// OVERLAP: SUMMARY: Impact: data-race {{.*}}race.c:[[@LINE+1]] in overlap_
IN_ORDER(overlap, cell.bytes[3] = 1, (void)cell.halves[1])

// LOCKS-DAG: by thread T1, holding 'left':
// LOCKS-DAG: by thread T2, holding 'right':
// LOCKS-DAG: #1 locks_first
// LOCKS-DAG: #1 locks_second
IN_ORDER(locks, write_under(&left), write_under(&right))

// HEAP: offset 12 of a heap block of size 40, allocated by main thread
// HEAP-NEXT: #0 allocate_block
IN_ORDER(heap, block[3] = 1, block[3] = 2)

// UNALIGNED: data-race
IN_ORDER(unaligned, cell.across = 1, cell.bytes[9] = 1)
// COPY: global variable 'buffer'
IN_ORDER(copy, memset(buffer, 1, 77), buffer[76] = 2)
// READER: holding 'table' for reading
IN_ORDER(reader, write_as_reader(), write_as_reader())

IN_ORDER(neighbours, (cell.across = 1, cell.bytes[0] = 1),
         (cell.bytes[5] = 1, cell.bytes[10] = 1, cell.bytes[1] = 1))
IN_ORDER(reads, (void)cell.words[0], (void)cell.words[0])
IN_ORDER(guarded, write_under(&left), write_under(&left))
IN_ORDER(beside, memset(buffer, 1, 77), buffer[77] = 2)

CASES(CASE(overlap), CASE(locks), CASE(heap), CASE(unaligned), CASE(copy),
      CASE(reader), CASE(neighbours), CASE(reads), CASE(guarded), CASE(beside))
