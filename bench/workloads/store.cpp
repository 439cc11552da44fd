// A key-value store's table: a skip list of text keys, which threads add to
// under a lock and search without one.
#include "Workload.h"

#include <atomic>
#include <cstring>
#include <deque>
#include <mutex>

namespace {

constexpr int Levels = 9;
constexpr size_t KeySize = 20;

struct Node {
  char Key[KeySize];
  std::atomic<Node *> Next[Levels];
};

class Table {
public:
  bool contains(const char *Key, size_t Size) {
    Node *Before[Levels];
    Node *Found = seek(Key, Size, Before);
    return Found && std::memcmp(Found->Key, Key, Size) == 0;
  }

  void add(const char *Key, size_t Size, int Height) {
    std::lock_guard Guard(Mutex);
    Node *Before[Levels];
    seek(Key, Size, Before);
    Node &Added = Nodes.emplace_back();
    std::memcpy(Added.Key, Key, Size);
    for (int Level = 0; Level < Height; ++Level) {
      std::atomic<Node *> &Link = Before[Level]->Next[Level];
      Added.Next[Level].store(Link.load(std::memory_order_relaxed),
                              std::memory_order_relaxed);
      Link.store(&Added, std::memory_order_release);
    }
  }

private:
  Node *seek(const char *Key, size_t Size, Node **Before) {
    Node *At = &Head, *Next = nullptr;
    for (int Level = Levels; Level-- > 0; Before[Level] = At)
      while ((Next = At->Next[Level].load(std::memory_order_acquire)) &&
             std::memcmp(Next->Key, Key, Size) < 0)
        At = Next;
    return Next;
  }

  std::mutex Mutex;
  Node Head{};
  std::deque<Node> Nodes;
};

} // namespace

int main() {
  constexpr uint32_t Operations = 150000, Keys = 100000, ReadsPerWrite = 4;
  Table Shared;
  return runWorkers([&](int Rank) {
    uint64_t State = Rank + 1, Found = 0;
    for (uint32_t Done = 0; Done < Operations; ++Done) {
      char Key[KeySize];
      size_t Size =
          std::snprintf(Key, sizeof Key, "%016u", nextRandom(State) % Keys);
      if (Done % (ReadsPerWrite + 1) != 0)
        Found += Shared.contains(Key, Size);
      else
        Shared.add(Key, Size,
                   1 + __builtin_ctz(nextRandom(State) | 1 << 16) / 2);
    }
    return Found;
  });
}
