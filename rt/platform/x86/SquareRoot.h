// The runtime does not link libm, which the compiler's own sqrt may call.
#ifndef IMPACT_RT_PLATFORM_X86_SQUAREROOT_H
#define IMPACT_RT_PLATFORM_X86_SQUAREROOT_H

namespace impact::rt {

/// Correctly rounded, so it gives the same result as std::sqrt.
inline double squareRoot(double Value) {
  __asm__("sqrtsd %0, %0" : "+x"(Value));
  return Value;
}

} // namespace impact::rt

#endif
