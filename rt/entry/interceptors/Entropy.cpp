// The program's random numbers, which the engine may take from the seed.

#include "entry/interceptors/Interceptor.h"

using namespace impact::rt;

IMPACT_INTERCEPTOR(ssize_t, getrandom, void *Buffer, size_t Size,
                   unsigned Flags) {
  return engine().fillRandom(Buffer, Size)
             ? Size
             : REAL(getrandom)(Buffer, Size, Flags);
}

IMPACT_INTERCEPTOR(int, getentropy, void *Buffer, size_t Size) {
  return engine().fillRandom(Buffer, Size) ? 0 : REAL(getentropy)(Buffer, Size);
}

IMPACT_REPLACEMENT(void, arc4random_buf, void *Buffer, size_t Size) {
  for (auto *Next = static_cast<char *>(Buffer); Size > 0;) {
    size_t Got = max<ssize_t>(impact_getrandom(Next, Size, 0), 0);
    Next += Got;
    Size -= Got;
  }
}

IMPACT_REPLACEMENT(uint32_t, arc4random, void) {
  uint32_t Number = 0;
  impact_arc4random_buf(&Number, sizeof Number);
  return Number;
}

// std::random_device of libstdc++, which asks the processor, and of libc++.
IMPACT_REPLACEMENT(uint32_t, _ZNSt13random_device9_M_getvalEv, void *) {
  return impact_arc4random();
}

IMPACT_REPLACEMENT(uint32_t, _ZNSt3__113random_deviceclEv, void *) {
  return impact_arc4random();
}
