// Loops over long arrays, in the widest vector instructions that the processor
// has. Programs are built for any x86-64, so that is decided at run time.
#ifndef IMPACT_RT_PLATFORM_X86_VECTORS_H
#define IMPACT_RT_PLATFORM_X86_VECTORS_H

#include "platform/Compiler.h"

namespace impact::rt {

using WordPair = uint64_t __attribute__((vector_size(16), may_alias));
/// The values must not be negative.
using FourNumbers = int32_t __attribute__((vector_size(16), may_alias));

/// Every x86-64 has the first.
enum class VectorSet : uint8_t { Sse2 = 1, Avx2 };
VectorSet widestVectorSet();

/// Returns the first pair that differs from `Before`, or `End`. If `After` is
/// another, the pairs up to there become that.
WordPair *replaceRun(WordPair *Next, const WordPair *End, WordPair Before,
                     WordPair After, VectorSet Set = widestVectorSet());
/// Raises each number to the one at the same place in `Others`.
void raiseNumbers(FourNumbers *Own, const FourNumbers *Others, size_t Count,
                  VectorSet Set = widestVectorSet());

} // namespace impact::rt

#endif
