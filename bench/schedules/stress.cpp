// A stress test of atomics and locks: producers and consumers pass numbers
// through a lock-free ring, and now and then add to a total under a lock.
#include <atomic>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

namespace {

/// Each cell's sequence number says whose turn it is to use the cell.
class Ring {
public:
  Ring() {
    for (uint64_t Index = 0; Index < Size; ++Index)
      Cells[Index].Sequence.store(Index, std::memory_order_relaxed);
  }

  bool push(uint64_t Value) {
    uint64_t Position = 0;
    Cell *Free = claim(Tail, 0, Position);
    if (!Free)
      return false;
    Free->Value = Value;
    Free->Sequence.store(Position + 1, std::memory_order_release);
    return true;
  }

  bool pop(uint64_t &Value) {
    uint64_t Position = 0;
    Cell *Full = claim(Head, 1, Position);
    if (!Full)
      return false;
    Value = Full->Value;
    Full->Sequence.store(Position + Size, std::memory_order_release);
    return true;
  }

private:
  static constexpr uint64_t Size = 1024;
  struct Cell {
    std::atomic<uint64_t> Sequence;
    uint64_t Value;
  };

  Cell *claim(std::atomic<uint64_t> &End, uint64_t Lead, uint64_t &Position) {
    Position = End.load(std::memory_order_relaxed);
    for (;;) {
      Cell &Next = Cells[Position % Size];
      if (Next.Sequence.load(std::memory_order_acquire) < Position + Lead)
        return nullptr;
      if (End.compare_exchange_weak(Position, Position + 1,
                                    std::memory_order_relaxed))
        return &Next;
    }
  }

  Cell Cells[Size];
  std::atomic<uint64_t> Head{0}, Tail{0};
};

} // namespace

int main() {
  constexpr uint64_t Pairs = 2, Items = 50000, Batch = 8;
  static Ring Queue;
  std::mutex Mutex;
  uint64_t Total = 0;

  std::vector<std::thread> Threads;
  for (uint64_t Pair = 0; Pair < Pairs; ++Pair) {
    Threads.emplace_back([&] {
      for (uint64_t Item = 0; Item < Items; ++Item)
        while (!Queue.push(Item))
          std::this_thread::yield();
    });
    Threads.emplace_back([&] {
      for (uint64_t Done = 0; Done < Items; Done += Batch) {
        uint64_t Sum = 0;
        for (uint64_t Count = 0, Item = 0; Count < Batch; ++Count, Sum += Item)
          while (!Queue.pop(Item))
            std::this_thread::yield();
        std::lock_guard Guard(Mutex);
        Total += Sum;
      }
    });
  }
  for (std::thread &Each : Threads)
    Each.join();
  return Total != Pairs * Items * (Items - 1) / 2;
}
