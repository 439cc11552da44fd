// `impact doctor` names what the runtime would misread in another C library.
// In this one, a spin lock is free when it is 0.
// UNSUPPORTED: asan
// RUN: %clang -shared -fPIC %s -o %t.so
// RUN: LD_PRELOAD=%t.so %exits 2 %impact doctor 2>&1 | FileCheck %s
// CHECK: libc FAILED the runtime would misread these in glibc {{[0-9.]+}}:
// CHECK-SAME: spin locks; use

#include <pthread.h>

int pthread_spin_init(pthread_spinlock_t *Lock, int Sharing) {
  (void)Sharing;
  *Lock = 0;
  return 0;
}

int pthread_spin_lock(pthread_spinlock_t *Lock) {
  while (__atomic_exchange_n(Lock, 1, __ATOMIC_ACQUIRE)) {
  }
  return 0;
}

int pthread_spin_unlock(pthread_spinlock_t *Lock) {
  __atomic_store_n(Lock, 0, __ATOMIC_RELEASE);
  return 0;
}
