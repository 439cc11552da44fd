// Two steps inside one wrapper are told apart by their callers, and the variable
// has the name that the callers give it.
// RUN: for level in 0 2; do %cxx -g -O$level %s -o %t && \
// RUN:   %exits 66 %impact run --seed 1 --out %t.out -- %t | FileCheck %s || exit; done

#include <atomic>
#include <cassert>
#include <thread>

namespace {

class AtomicPointer {
public:
  int *exchange(int *Value) { return Pointer.exchange(Value); }

private:
  std::atomic<int *> Pointer{nullptr};
};

struct Pipe {
  int Message = 0;
  AtomicPointer Slot;

  void flush() { Slot.exchange(&Message); }
  bool check() { return Slot.exchange(nullptr) != nullptr; }
};

} // namespace

int main() {
  Pipe Shared;
  std::thread Writer([&] { Shared.flush(); });
  // CHECK: How it came about:
  // CHECK-DAG: T0 updates {{.*}}Pipe::Slot at wrappers.cpp:14 in {{.*}}exchange, called from wrappers.cpp:25 in {{.*}}check
  // CHECK-DAG: T1 updates {{.*}}Pipe::Slot at wrappers.cpp:14 in {{.*}}exchange, called from wrappers.cpp:24 in {{.*}}flush
  bool HasMessage = Shared.check();
  Writer.join();
  assert(!HasMessage);
}
