// The change drops the check for an odd sequence number. The whole read must
// fall between the two halves of one write.
// expect: crash
// orderings: 4
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<int> Sequence, Low, High;

int main() {
  std::thread Writer([] {
    for (int Value = 1; Value <= 20; ++Value) {
      ++Sequence;
      Low = Value;
      High = Value;
      ++Sequence;
    }
  });
  int Before = Sequence, First = Low, Second = High;
#if CHANGED
  bool Valid = Sequence == Before;
#else
  bool Valid = Sequence == Before && Before % 2 == 0;
#endif
  assert(!Valid || First == Second);
  Writer.join();
}
