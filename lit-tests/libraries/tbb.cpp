// RUN: %cxx -std=c++17 -g1 %s -ltbb -o %t && %clean -- %t
// RUN: %impact run --seed 1 --runs 20 --out %t.out -- %t | FileCheck %s
// CHECK: 1 unconfirmed race
// CHECK-NEXT: Impact cannot see the atomics in libtbb.so

#include <numeric>
#include <oneapi/tbb/blocked_range.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/spin_mutex.h>
#include <oneapi/tbb/task_group.h>
#include <thread>

int main() {
  tbb::global_control Limit(tbb::global_control::max_allowed_parallelism, 3);
  tbb::task_arena Arena(3);
  int Squares[16];
  int Sum = 0;
  tbb::spin_mutex Mutex;
  Arena.execute([&] {
    tbb::parallel_for(0, 16, [&](int Index) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      Squares[Index] = Index * Index;
    });
    tbb::task_group Group;
    for (const int *Half : {Squares, Squares + 8})
      Group.run([&, Half] {
        tbb::spin_mutex::scoped_lock Lock(Mutex);
        Sum = std::accumulate(Half, Half + 8, Sum);
      });
    Group.wait();
  });
  return Sum != 1240;
}
