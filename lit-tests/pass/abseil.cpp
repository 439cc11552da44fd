// Abseil's primitives are known without a file.
// RUN: %instrument_cxx -O1 -g %s %trace $(pkg-config --libs absl_synchronization) -o %t
// RUN: %t | grep -E '^(before|after)' | FileCheck %s
#include <absl/synchronization/mutex.h>

int main() {
  absl::Mutex Mutex;
  {
    // CHECK:      before-lock [[LOCK:0x[0-9a-f]+]] 0 main:[[@LINE+2]]
    // CHECK-NEXT: after-lock [[LOCK]]
    absl::MutexLock Guard(&Mutex);
    // CHECK-NEXT: before-wait [[LOCK]] [[LOCK]]
    // CHECK-NEXT: after-wait [[LOCK]] [[LOCK]]
    Mutex.Await(absl::Condition::kTrue);
    // CHECK-NEXT: before-unlock [[LOCK]]
    // CHECK-NEXT: after-unlock [[LOCK]]
  }
  // CHECK-NEXT: before-lock-shared [[LOCK]]
  absl::ReaderMutexLock Guard(&Mutex);
}
