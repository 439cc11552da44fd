#include "entry/interceptors/Entropy.h"

#include "entry/interceptors/Interceptor.h"
#include "model/options/Options.h"

namespace impact::rt {

bool fillFromSeed(void *Buffer, size_t Size) {
  Thread *Self = Serial ? enterRuntime() : nullptr;
  if (!Self)
    return false;
  // By thread, so that the numbers do not depend on the schedule.
  Random Source(format::combine(Options.RandomSeed.Value, Self->record().Name),
                Self->RandomDraws++);
  for (size_t Index = 0; Index < Size; ++Index)
    static_cast<unsigned char *>(Buffer)[Index] = Source.next();
  return true;
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(ssize_t, getrandom, void *Buffer, size_t Size,
                   unsigned Flags) {
  return fillFromSeed(Buffer, Size) ? Size
                                    : REAL(getrandom)(Buffer, Size, Flags);
}

IMPACT_INTERCEPTOR(int, getentropy, void *Buffer, size_t Size) {
  return fillFromSeed(Buffer, Size) ? 0 : REAL(getentropy)(Buffer, Size);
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
