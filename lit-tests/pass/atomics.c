// RUN: %instrument -g -O0 -w %s %trace -latomic -o %t && %t | FileCheck %s
// RUN: %instrument -g -O2 -w %s %trace -latomic -o %t && %t | FileCheck %s

int Word;
__int128 Double;
struct Large {
  long Words[3];
} Large, Copy;

int main(void) {
  // CHECK: atomic release/{{.*}} store 4 Word main:[[@LINE+1]]
  __atomic_store_n(&Word, 1, __ATOMIC_RELEASE);
  // CHECK-NEXT: atomic acquire/{{.*}} load 4 Word main:[[@LINE+1]]
  int Seen = __atomic_load_n(&Word, __ATOMIC_ACQUIRE);
  // CHECK-NEXT: atomic relaxed/{{.*}} update 4 Word main:[[@LINE+1]]
  Seen += __atomic_fetch_add(&Word, 1, __ATOMIC_RELAXED);
  // CHECK-NEXT: atomic seq_cst/seq_cst update 4 Word
  // CHECK-NEXT: atomic seq_cst/seq_cst update 4 Word
  // CHECK-NEXT: failed
  __sync_bool_compare_and_swap(&Word, 2, 3);
  __sync_bool_compare_and_swap(&Word, 2, 3);

  // A fence against signal handlers orders no threads.
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  // CHECK-NEXT: fence acq_rel main:[[@LINE+1]]
  __atomic_thread_fence(__ATOMIC_ACQ_REL);

  // These become calls into libatomic.
  // CHECK-NEXT: atomic acquire/{{.*}} load 24 Large main:[[@LINE+1]]
  __atomic_load(&Large, &Copy, __ATOMIC_ACQUIRE);
  // CHECK: atomic acq_rel/acquire update 24 Large
  // CHECK-NOT: failed
  __atomic_compare_exchange(&Large, &Copy, &Copy, 0, __ATOMIC_ACQ_REL,
                            __ATOMIC_ACQUIRE);
  // CHECK: atomic seq_cst/{{.*}} update 16 Double
  __atomic_fetch_add(&Double, 1, __ATOMIC_SEQ_CST);
  return Seen != 2;
}
