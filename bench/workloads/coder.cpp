// An entropy coder: each thread reads blocks byte by byte, updates tables of
// 16-bit probabilities, and writes bytes. It takes its blocks under a lock.
#include "Workload.h"

#include <mutex>
#include <utility>
#include <vector>

namespace {

class Coder {
public:
  void encode(unsigned char Previous, unsigned char Byte) {
    for (unsigned Shift = 8, Node = 1; Shift-- > 0;) {
      bool Bit = Byte >> Shift & 1;
      encodeBit(Odds[Previous * 256 + Node], Bit);
      Node = Node * 2 + Bit;
    }
  }
  size_t finishBlock() { return std::exchange(Written, 0); }

private:
  void encodeBit(uint16_t &OfZero, bool Bit) {
    uint32_t Bound = (Range >> 11) * OfZero;
    Low += Bit ? Bound : 0;
    Range = Bit ? Range - Bound : Bound;
    OfZero += Bit ? -(OfZero >> 5) : (2048 - OfZero) >> 5;
    if (Range >> 24 == 0) {
      Output[Written++] = Low >> 24;
      Low <<= 8;
      Range <<= 8;
    }
  }

  std::vector<uint16_t> Odds = std::vector<uint16_t>(256 * 256, 1024);
  std::vector<unsigned char> Output = std::vector<unsigned char>(1 << 20);
  size_t Written = 0;
  uint32_t Low = 0, Range = UINT32_MAX;
};

} // namespace

int main() {
  constexpr size_t BlockSize = 1 << 16, Blocks = 96;
  std::vector<unsigned char> Input(BlockSize * Blocks);
  uint64_t State = 1;
  for (unsigned char &Byte : Input)
    Byte = 'a' + __builtin_ctz(nextRandom(State) | 1 << 20);

  std::mutex Mutex;
  size_t Taken = 0;
  auto TakeBlock = [&] {
    std::lock_guard Guard(Mutex);
    return Taken++;
  };
  return runWorkers([&](int) {
    Coder Own;
    uint64_t Size = 0;
    for (size_t Block = 0; (Block = TakeBlock()) < Blocks;) {
      for (size_t At = Block * BlockSize + 1; At < (Block + 1) * BlockSize;
           ++At)
        Own.encode(Input[At - 1], Input[At]);
      Size += Own.finishBlock();
    }
    return Size;
  });
}
