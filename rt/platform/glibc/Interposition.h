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
// define the function itself. If `Name` has a wrapper, this is what that calls.
#define IMPACT_REPLACEMENT(Result, Name, ...)                                  \
  extern "C" Result impact_##Name(__VA_ARGS__);                                \
  __asm__(                                                                     \
      ".ifdef .Lwrapped_" #Name "\n.hidden impactModel_" #Name                 \
      "\n" IMPACT_WEAK_ALIAS(                                                  \
          "impactModel_" #Name,                                                \
          "impact_" #Name) ".else\n" IMPACT_WEAK_ALIAS(#Name,                  \
                                                       "impact_" #Name) ".end" \
                                                                        "if"); \
  extern "C" __attribute__((used)) Result impact_##Name(__VA_ARGS__)

#define IMPACT_WEAK_ALIAS(Name, Target)                                        \
  ".weak " Name "\n.type " Name ",@function\n.set " Name "," Target "\n"

/// Says that `Name` has a wrapper. It must come before any IMPACT_REPLACEMENT
/// of that name.
#define IMPACT_HAS_WRAPPER(Name) __asm__(".set .Lwrapped_" #Name ",1");

/// Defines the function `Name`, around WRAPPED(Name). That is the runtime's
/// replacement if there is one, and else the C library's function.
#define IMPACT_WRAPPER(Result, Name, ...)                                      \
  extern "C"                                                                   \
      __attribute__((weak, visibility("hidden"))) void impactModel_##Name();   \
  IMPACT_REAL_AS(Real_wrapped_##Name, void, Name, void);                       \
  __asm__(IMPACT_WEAK_ALIAS(#Name, "impactWrapper_" #Name));                   \
  extern "C" __attribute__((used)) Result impactWrapper_##Name(__VA_ARGS__)

#define WRAPPED(Name)                                                          \
  (impactModel_##Name ? impactModel_##Name                                     \
                      : impact::rt::realAddress(Real_wrapped_##Name))

/// The same, and REAL(Name) is the function that it hides.
#define IMPACT_INTERCEPTOR(Result, Name, ...)                                  \
  IMPACT_REAL(Result, Name, __VA_ARGS__);                                      \
  IMPACT_REPLACEMENT(Result, Name, __VA_ARGS__)

/// Declares REAL(Name) alone, for code that comes before the
/// IMPACT_REPLACEMENT.
#define IMPACT_REAL(Result, Name, ...)                                         \
  IMPACT_REAL_AS(Real_##Name, Result, Name, __VA_ARGS__)
#define IMPACT_REAL_AS(Variable, Result, Name, ...)                            \
  __attribute__((used, section("impact_reals"))) static impact::rt::           \
      RealFunction<Result(__VA_ARGS__)>                                        \
          Variable = {#Name, nullptr}

#define REAL(Name) (impact::rt::realAddress(Real_##Name))

#endif
