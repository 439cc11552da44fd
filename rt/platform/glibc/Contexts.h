// Reads the registers that getcontext and its kin have saved.
#ifndef IMPACT_RT_PLATFORM_GLIBC_CONTEXTS_H
#define IMPACT_RT_PLATFORM_GLIBC_CONTEXTS_H

#include <cstdint>
#include <ucontext.h>

namespace impact::rt::glibc {

inline uintptr_t stackPointerOf(const ucontext_t &Saved) {
  return Saved.uc_mcontext.gregs[REG_RSP];
}

} // namespace impact::rt::glibc

#endif
