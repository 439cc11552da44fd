// Guards the machine code of the filter. In this loop, an access that is already
// recorded costs no call, no stack traffic and at most 28 instructions.
// REQUIRES: x86_64
// RUN: %cc -O2 -c %s -o %t.o
// RUN: llvm-objdump -dr --no-show-raw-insn %t.o > %t.s
// RUN: FileCheck %s < %t.s
// CHECK: __impact_filter
// CHECK: imul
// CHECK: __impact_read8

// The test runs from the first use of the filter to the program's own work.
// RUN: sed -n '/%fs:/,/imul/{p;/imul/q}' %t.s > %t.path
// RUN: not grep -E 'call|push|rsp' %t.path
// RUN: test "$(wc -l < %t.path)" -le 30

long multiplyLinks(long **Node) {
  long Product = 1;
  while (Node) {
    Node = (long **)*Node;
    Product *= (long)Node;
  }
  return Product;
}
