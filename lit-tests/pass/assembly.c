// Hand-written atomics count as atomics; other assembly raises no alarm.
// REQUIRES: x86_64
// RUN: %instrument -g -O0 %s %trace -o %t && %t | FileCheck %s
// RUN: %instrument -g -O2 %s %trace -o %t && %t | FileCheck %s

int Word;

int main(void) {
  int Value = 1;
  // CHECK: atomic seq_cst/seq_cst update 4 Word main:[[@LINE+1]]
  __asm__ volatile("lock; xaddl %0, %1" : "+r"(Value), "+m"(Word)::"memory");
  // CHECK-NEXT: atomic seq_cst/seq_cst update 4 Word main:[[@LINE+1]]
  __asm__ volatile("xchgl %0, %1" : "+r"(Value), "+m"(Word)::"memory");
  // CHECK-NEXT: atomic seq_cst/seq_cst update 1 Word main:[[@LINE+1]]
  __asm__ volatile("lock incl (%0)" ::"r"(&Word) : "memory");
  // CHECK-NEXT: atomic release/release store 4 Word main:[[@LINE+1]]
  __asm__ volatile("movl $1, %0" : "=m"(Word)::"memory");
  // CHECK-NEXT: fence seq_cst main:[[@LINE+1]]
  __asm__ volatile("mfence" ::: "memory");
  // CHECK-NEXT: fence seq_cst main:[[@LINE+1]]
  __asm__ volatile("lock; addl $0, (%%rsp)" ::: "memory");

  // A loop is announced before and after, and runs outside the runtime's hold.
  // CHECK-COUNT-2: atomic seq_cst/seq_cst update 4 Word main:[[@LINE+1]]
  __asm__ volatile("1: lock; decl %0; js 1b" : "+m"(Word)::"memory");

  // CHECK-NOT: {{.}}
  __asm__ volatile("" : "+m"(Word)::"memory");
  __asm__ volatile("incl %0" : "+m"(Word));
  __asm__ volatile("xchgl %0, %0" : "+r"(Value));
  return 0;
}
