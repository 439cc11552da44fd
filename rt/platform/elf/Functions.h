// The bounds of a loaded module's functions, from its unwind tables.
#ifndef IMPACT_RT_PLATFORM_ELF_FUNCTIONS_H
#define IMPACT_RT_PLATFORM_ELF_FUNCTIONS_H

#include <cstdint>
#include <link.h>

namespace impact::rt {

struct CodeRange {
  const uint8_t *Start, *End;
};

/// Returns an empty range if the address is in no function, such as data that
/// lies among the code.
CodeRange functionAround(const dl_phdr_info &Module, const uint8_t *Address);

} // namespace impact::rt

#endif
