// A future that becomes ready when its thread ends orders all that the thread did,
// with either C++ library.
// RUN: for library in -stdlib=libstdc++ -static-libstdc++ -stdlib=libc++; do \
// RUN:   %cxx -std=c++17 -g -O1 $library %s -o %t && %clean --runs 5 -- %t || exit; \
// RUN: done

#include <cassert>
#include <future>
#include <thread>

static int Written;

struct Farewell {
  ~Farewell() { ++Written; }
};

int main() {
  for (int Round = 1; Round <= 100; ++Round) {
    std::packaged_task<int()> Task([] {
      thread_local Farewell AtExit;
      return 3;
    });
    std::future<int> Result = Task.get_future();
    std::thread Worker([Task = std::move(Task)]() mutable {
      Task.make_ready_at_thread_exit();
    });
    // In some rounds the thread ends first, and in others this one waits.
    std::this_thread::sleep_for(std::chrono::microseconds(Round % 2 * 500));
    assert(Result.get() == 3 && Written == Round);
    Worker.join();
  }
}
