// Bitcode that is compiled again is not instrumented again.
// RUN: %instrument -O2 -c -emit-llvm %s -o %t.bc
// RUN: %instrument -O2 -S -emit-llvm %t.bc -o - | FileCheck %s
// RUN: opt -passes=verify -disable-output %t.bc

// CHECK:     section "impact_sites"
// CHECK-NOT: section "impact_sites"
// CHECK:     call void @__impact_write4
// CHECK-NOT: call void @__impact_write4
// CHECK:     store i32 1, {{.*}} @Total, {{.*}} !impact.site
int Total;
void set(void) { Total = 1; }
