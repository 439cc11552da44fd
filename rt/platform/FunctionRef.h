// Refers to a lambda without owning it, so the lambda must outlive it.
#ifndef IMPACT_RT_PLATFORM_FUNCTIONREF_H
#define IMPACT_RT_PLATFORM_FUNCTIONREF_H

#include "platform/Compiler.h"

#include <type_traits>

namespace impact::rt {

template <typename Signature> class FunctionRef;

template <typename Result, typename... Parameters>
class FunctionRef<Result(Parameters...)> {
public:
  template <typename Lambda>
  requires(!std::is_same_v<Lambda, FunctionRef>)
      FunctionRef(const Lambda &Target)
      : Target(&Target),
        Call([](const void *Erased, Parameters... Arguments) -> Result {
          return (*static_cast<const Lambda *>(Erased))(Arguments...);
        }) {}

  IMPACT_INLINE Result operator()(Parameters... Arguments) const {
    return Call(Target, Arguments...);
  }

private:
  const void *Target;
  Result (*Call)(const void *, Parameters...);
};

} // namespace impact::rt

#endif
