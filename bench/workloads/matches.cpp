// A compressor's search for matches: three threads make unaligned loads from a
// buffer that they only read, and each keeps a hash table of its own.
#include "Workload.h"

#include <cstring>
#include <vector>

namespace {

template <typename Word> Word loadAt(const unsigned char *Place) {
  Word Loaded;
  std::memcpy(&Loaded, Place, sizeof Loaded);
  return Loaded;
}

uint64_t countMatchedBytes(const std::vector<unsigned char> &Input) {
  constexpr uint32_t HashBits = 16, LongestMatch = 64;
  std::vector<uint32_t> LastSeen(1 << HashBits);
  const unsigned char *Start = Input.data();
  uint64_t Matched = 0;
  for (uint32_t At = 1; At + LongestMatch + 8 < Input.size(); ++At) {
    uint32_t &Entry =
        LastSeen[loadAt<uint32_t>(Start + At) * 2654435761U >> (32 - HashBits)];
    uint32_t Length = 0;
    while (Length < LongestMatch &&
           loadAt<uint64_t>(Start + At + Length) ==
               loadAt<uint64_t>(Start + Entry + Length))
      Length += 8;
    Entry = At;
    Matched += Length;
  }
  return Matched;
}

} // namespace

int main() {
  std::vector<unsigned char> Input(12 << 20);
  uint64_t State = 1;
  for (unsigned char &Byte : Input)
    Byte = nextRandom(State) % 16 == 0 ? nextRandom(State) : 'a';

  uint64_t Third = 0;
  std::thread Extra([&] { Third = countMatchedBytes(Input); });
  int Status = runWorkers([&](int) { return countMatchedBytes(Input); });
  Extra.join();
  return Status + (Third == 0);
}
