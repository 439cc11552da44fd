// A program may build Abseil from source, and in a release that names a lock's
// functions as the standard does. These declarations stand in for such a one.
// RUN: %instrument_cxx -O1 -g %s %trace -o %t
// RUN: %t | grep -E '^(before|happens)' | FileCheck %s --implicit-check-not=before

// NOLINTBEGIN(readability-identifier-naming): the names are Abseil's.
namespace absl {
inline namespace lts_20260817 {
struct Mutex {
  void lock() {}
  void unlock() {}
  void lock_shared() {}
  void unlock_shared() {}
  void Lock() { lock(); }
  void Await() {}
};

struct Barrier {
  // If the wait were left out as a part of `Block`, the lock would seem to be
  // held during it, and the next thread would never get in.
  // CHECK:      happens-before
  // CHECK-NEXT: before-lock [[LOCK:0x[0-9a-f]+]]
  // CHECK-NEXT: before-wait [[LOCK]] [[LOCK]]
  // CHECK-NEXT: before-unlock [[LOCK]]
  // CHECK-NEXT: happens-after
  void Block() {
    Guard.Lock();
    Guard.Await();
    Guard.unlock();
  }
  Mutex Guard;
};
} // namespace lts_20260817
} // namespace absl
// NOLINTEND(readability-identifier-naming)

int main() {
  absl::Barrier Meeting;
  Meeting.Block();
  // CHECK-NEXT: before-lock-shared [[LOCK]]
  // CHECK-NEXT: before-unlock-shared [[LOCK]]
  Meeting.Guard.lock_shared();
  Meeting.Guard.unlock_shared();
}
