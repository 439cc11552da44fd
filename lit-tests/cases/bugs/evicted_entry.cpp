// The change reads an entry after it has let go of the cache.
// expect: use-after-free
// runs: 120
#include <map>
#include <memory>
#include <mutex>
#include <thread>

std::mutex Guard;
std::map<int, std::unique_ptr<long>> Cache;
long Total;

void lookUp(int Key) {
  std::unique_lock Held(Guard);
  auto Found = Cache.find(Key);
  if (Found == Cache.end())
    return;
  long *Entry = Found->second.get();
#if CHANGED
  Held.unlock();
#endif
  Total += *Entry;
}

int main() {
  for (int Key = 0; Key < 12; ++Key)
    Cache[Key] = std::make_unique<long>(Key);
  std::thread Reader([] {
    for (int Key = 0; Key < 12; ++Key)
      lookUp(Key);
  });
  std::thread Evictor([] {
    std::lock_guard Held(Guard);
    Cache.erase(7);
  });
  Reader.join();
  Evictor.join();
}
