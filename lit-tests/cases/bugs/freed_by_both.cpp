// The change tests the count after it has lowered it, in a separate step.
// expect: double-free use-after-free
#include <atomic>
#include <cstdlib>
#include <thread>

std::atomic<int> References{2}, Work;
void *volatile Buffer;

void useAndRelease(int Steps) {
  for (int Step = 0; Step < Steps; ++Step)
    ++Work;
#if CHANGED
  --References;
  if (References == 0)
#else
  if (--References == 0)
#endif
    std::free(Buffer);
}

int main() {
  Buffer = std::malloc(64);
  std::thread Slow(useAndRelease, 100);
  useAndRelease(3);
  Slow.join();
}
