// The program's random numbers, which the engine may take from the seed.

#include "entry/interceptors/Interceptor.h"
#include "platform/Fatal.h"

using namespace impact::rt;

// The real call is made in any case, since it checks the arguments.

IMPACT_INTERCEPTOR(ssize_t, getrandom, void *Buffer, size_t Size,
                   unsigned Flags) {
  ssize_t Got = REAL(getrandom)(Buffer, Size, Flags);
  if (Got >= 0)
    engine().fillRandom(Buffer, Got);
  return Got;
}

IMPACT_INTERCEPTOR(int, getentropy, void *Buffer, size_t Size) {
  int Result = REAL(getentropy)(Buffer, Size);
  if (Result == 0)
    engine().fillRandom(Buffer, Size);
  return Result;
}

// glibc has this family only since 2.36. None of them is a cancellation point.
IMPACT_REPLACEMENT(void, arc4random_buf, void *Buffer, size_t Size) {
  if (Size == 0 || engine().fillRandom(Buffer, Size))
    return;
  for (auto *Next = static_cast<char *>(Buffer); Size > 0;) {
    long Got = systemCall(SYS_getrandom, Next, Size, 0);
    if (Got == -EINTR)
      continue;
    if (Got < 0)
      giveUp("the program asked for random numbers, but getrandom(2) fails");
    Next += Got;
    Size -= Got;
  }
}

IMPACT_REPLACEMENT(uint32_t, arc4random, void) {
  uint32_t Number = 0;
  impact_arc4random_buf(&Number, sizeof Number);
  return Number;
}

IMPACT_REPLACEMENT(uint32_t, arc4random_uniform, uint32_t Bound) {
  if (Bound < 2)
    return 0;
  // Without its lowest numbers, the range is a multiple of the bound.
  uint32_t Surplus = -Bound % Bound;
  for (;;)
    if (uint32_t Number = impact_arc4random(); Number >= Surplus)
      return Number % Bound;
}

// std::random_device of libstdc++, which asks the processor, and of libc++.
IMPACT_REPLACEMENT(uint32_t, _ZNSt13random_device9_M_getvalEv, void *) {
  return impact_arc4random();
}

IMPACT_REPLACEMENT(uint32_t, _ZNSt3__113random_deviceclEv, void *) {
  return impact_arc4random();
}

IMPACT_SYSTEM_CALL_ALIAS(getrandom);
