// Without -g, sites have lines all the same, and the object has no debug
// information. The second run of the front end leaves no trace.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %instrument %s %trace -o program && ./program | FileCheck %s
// RUN: %instrument -O2 -c %s -o object.o -MD -MF object.d
// RUN: %clang object.o %trace -o program && ./program | FileCheck %s
// RUN: llvm-readelf -S object.o | not grep '\.debug_'
// RUN: grep '^object.o:' object.d && ls | count 3

// Standard input cannot be read again, so only functions are known.
// RUN: %instrument -x c - -x none %trace -o program < %s
// RUN: ./program | FileCheck %s --check-prefix=PIPED
// PIPED: write 4 Total main:0 > add:0

// The user's own debug information stays valid.
// RUN: %instrument -g -O2 -c %s -o object.o && llvm-dwarfdump --verify object.o

int Total;
static void add(void) { Total = 1; }
// CHECK: write 4 Total main:[[@LINE+1]] > add:[[@LINE-1]]
int main(void) { add(); }
