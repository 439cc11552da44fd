#include "platform/x86/Vectors.h"

#include <cpuid.h>

namespace impact::rt {
namespace {

// Each loop is written once, for a cache line at a time. The compiler makes it
// of the instructions that the function around it may use. Halves of a line are
// copied in and out, because the arrays are aligned to 16 bytes only.

IMPACT_INLINE WordPair *replaceRunOfPairs(WordPair *Next, const WordPair *End,
                                          WordPair Before, WordPair After) {
  using Half = uint64_t __attribute__((vector_size(32)));
  Half Old{Before[0], Before[1], Before[0], Before[1]};
  Half New{After[0], After[1], After[0], After[1]};
  bool Changes = Before[0] != After[0] || Before[1] != After[1];
  for (; End - Next >= 4; Next += 4) {
    Half Low, High;
    __builtin_memcpy(&Low, Next, sizeof(Half));
    __builtin_memcpy(&High, Next + 2, sizeof(Half));
    Half Differences = (Low ^ Old) | (High ^ Old);
    if (Differences[0] | Differences[1] | Differences[2] | Differences[3])
      break;
    if (!Changes)
      continue;
    __builtin_memcpy(Next, &New, sizeof(Half));
    __builtin_memcpy(Next + 2, &New, sizeof(Half));
  }
  for (; Next != End && (*Next)[0] == Before[0] && (*Next)[1] == Before[1];
       ++Next)
    if (Changes)
      *Next = After;
  return Next;
}

IMPACT_INLINE void raiseEachNumber(FourNumbers *Own, const FourNumbers *Others,
                                   size_t Count) {
  using Half = int32_t __attribute__((vector_size(32)));
  for (; Count >= 2; Count -= 2, Own += 2, Others += 2) {
    Half Mine, Theirs;
    __builtin_memcpy(&Mine, Own, sizeof(Half));
    __builtin_memcpy(&Theirs, Others, sizeof(Half));
    Mine = Mine < Theirs ? Theirs : Mine;
    __builtin_memcpy(Own, &Mine, sizeof(Half));
  }
  if (Count > 0)
    *Own = *Own < *Others ? *Others : *Own;
}

__attribute__((target("avx2"))) WordPair *
replaceRunWithAvx2(WordPair *Next, const WordPair *End, WordPair Before,
                   WordPair After) {
  return replaceRunOfPairs(Next, End, Before, After);
}

__attribute__((target("avx2"))) void
raiseWithAvx2(FourNumbers *Own, const FourNumbers *Others, size_t Count) {
  raiseEachNumber(Own, Others, Count);
}

/// The kernel must save the wide registers, too.
IMPACT_NOINLINE bool hasAvx2() {
  unsigned A = 0, B = 0, C = 0, D = 0;
  if (!__get_cpuid(1, &A, &B, &C, &D) || !(C & bit_OSXSAVE) ||
      !__get_cpuid_count(7, 0, &A, &B, &C, &D) || !(B & bit_AVX2))
    return false;
  constexpr unsigned SseAndAvxState = 6;
  __asm__ volatile("xgetbv" : "=a"(A), "=d"(D) : "c"(0));
  return (A & SseAndAvxState) == SseAndAvxState;
}

} // namespace

VectorSet widestVectorSet() {
  static constinit uint8_t Chosen = 0;
  if (IMPACT_UNLIKELY(!loadRelaxed(Chosen)))
    storeRelaxed(Chosen,
                 uint8_t(hasAvx2() ? VectorSet::Avx2 : VectorSet::Sse2));
  return VectorSet{loadRelaxed(Chosen)};
}

IMPACT_NOINLINE WordPair *replaceRun(WordPair *Next, const WordPair *End,
                                     WordPair Before, WordPair After,
                                     VectorSet Set) {
  return Set == VectorSet::Avx2 ? replaceRunWithAvx2(Next, End, Before, After)
                                : replaceRunOfPairs(Next, End, Before, After);
}

IMPACT_NOINLINE void raiseNumbers(FourNumbers *Own, const FourNumbers *Others,
                                  size_t Count, VectorSet Set) {
  if (Set == VectorSet::Avx2)
    raiseWithAvx2(Own, Others, Count);
  else
    raiseEachNumber(Own, Others, Count);
}

} // namespace impact::rt
