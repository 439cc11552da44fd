// What the tests of each framework do.
#include <atomic>
#include <cstdio>
#include <thread>

/// Has a data race in every schedule.
inline void race() {
  static int Total;
  std::thread Other([] { ++Total; });
  ++Total;
  Other.join();
}

inline void startThread() {
  std::thread([] {}).join();
}

/// Returns 2, or 1 in a schedule that loses an update.
inline int addTwice() {
  std::atomic<int> Total{0};
  std::thread Other([&] { Total = Total + 1; });
  Total = Total + 1;
  Other.join();
  return Total;
}

/// Starts a thread, and appends the test's mark to the file "ran". The marks
/// show which tests a search has run.
inline void leaveMark(int Mark) {
  startThread();
  std::FILE *File = std::fopen("ran", "a");
  std::fprintf(File, "%d ", Mark);
  std::fclose(File);
}
