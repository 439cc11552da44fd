// The change detaches the reporter, which can then outlive the static log.
// expect: crash
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<bool> Open;
std::atomic<int> Lines;

struct Log {
  Log() { Open = true; }
  ~Log() {
    Open = false;
    Lines = 0;
  }
} TheLog;

int main() {
  std::thread Reporter([] {
    for (int Line = 0; Line < 5; ++Line) {
      assert(Open);
      ++Lines;
    }
  });
#if CHANGED
  Reporter.detach();
#else
  Reporter.join();
#endif
}
