// Defines a function in place of the C library's.
//
// An interceptor must keep nothing that needs a destructor across a
// cancellation point, since the runtime is built without exceptions. See
// x86/Cleanup.h.
#ifndef IMPACT_RT_PLATFORM_GLIBC_INTERPOSITION_H
#define IMPACT_RT_PLATFORM_GLIBC_INTERPOSITION_H

#include "platform/Compiler.h"

namespace impact::rt {

template <typename Function> struct RealFunction {
  const char *Name;
  Function *Address;
};

/// Looks up the next definition of every intercepted function.
void findRealFunctions();
/// Looks up one function, for a call that comes before findRealFunctions(). It
/// does not look up the rest, since a failed lookup allocates, and the caller
/// may be the program's own allocator.
void *findRealFunction(const char *Name);

template <typename Function>
IMPACT_INLINE Function *realAddress(RealFunction<Function> &Real) {
  if (IMPACT_UNLIKELY(!Real.Address))
    Real.Address = reinterpret_cast<Function *>(findRealFunction(Real.Name));
  return Real.Address;
}

} // namespace impact::rt

// Defines the function `Name`. In C++ it is called impact_Name, so it need not
// match the header's declaration. `Name` is a weak alias, so a program may
// define the function itself.
#define IMPACT_REPLACEMENT(Result, Name, ...)                                  \
  extern "C" Result impact_##Name(__VA_ARGS__);                                \
  __asm__(".weak " #Name "\n.type " #Name ",@function\n"                       \
          ".set " #Name ",impact_" #Name);                                     \
  extern "C" __attribute__((used)) Result impact_##Name(__VA_ARGS__)

/// The same, and REAL(Name) is the function that it hides.
#define IMPACT_INTERCEPTOR(Result, Name, ...)                                  \
  IMPACT_REAL(Result, Name, __VA_ARGS__);                                      \
  IMPACT_REPLACEMENT(Result, Name, __VA_ARGS__)

/// Declares REAL(Name) alone, for code that comes before the
/// IMPACT_REPLACEMENT.
#define IMPACT_REAL(Result, Name, ...)                                         \
  __attribute__((used, section("impact_reals"))) static impact::rt::           \
      RealFunction<Result(__VA_ARGS__)>                                        \
          Real_##Name = {#Name, nullptr}

#define REAL(Name) (impact::rt::realAddress(Real_##Name))

#endif
