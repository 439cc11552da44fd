#ifndef IMPACT_TESTS_FUZZ_FUZZ_H
#define IMPACT_TESTS_FUZZ_FUZZ_H

#include <cstdint>
#include <cstdlib>
#include <string_view>

namespace impact {

/// What each target defines. It must not crash, whatever the bytes.
void fuzz(std::string_view Bytes);

inline void require(bool Holds) {
  if (!Holds)
    std::abort();
}

} // namespace impact

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::used]] inline int LLVMFuzzerTestOneInput(const uint8_t *Data,
                                                           size_t Size) {
  impact::fuzz({reinterpret_cast<const char *>(Data), Size});
  return 0;
}

#endif
