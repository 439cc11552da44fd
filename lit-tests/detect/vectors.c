// A 32-byte vector access covers exactly its bytes. The compiler splits it only
// after the plugin has run, so the processor needs no AVX.
//
// RUN: %cc -O2 -g -pthread %s -S -emit-llvm -o - | grep 'store volatile <8 x i32>'
// RUN: %cc -O2 -g -pthread %s -o %t
// RUN: WAYS="native serial" %fires %t last both
// RUN: RIVALS_MEET=1 WAYS=driver %fires %t last both
// RUN: %quiet %t past
#include "Inputs/cases.h"

typedef int wide __attribute__((vector_size(32)));
volatile union {
  wide vectors[2];
  char bytes[64];
} data;

// LAST: WARNING: Impact: data-race
// LAST: global variable 'data'+31
IN_ORDER(last, data.vectors[0] = (wide){1}, (void)data.bytes[31])
// BOTH: of size 32
IN_ORDER(both, data.vectors[1] = (wide){1}, (void)data.vectors[1])
IN_ORDER(past, data.vectors[0] = (wide){1}, data.bytes[32] = 1)

CASES(CASE(last), CASE(both), CASE(past))
