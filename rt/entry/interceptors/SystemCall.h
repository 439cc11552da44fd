// Lets syscall() reach the model of a call. Each model registers itself beside
// its interceptor, with one of the two macros below. It is called only by a
// task that is outside the runtime, and returns what syscall() is to.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_SYSTEMCALL_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_SYSTEMCALL_H

#include <sys/syscall.h>
#include <utility>

namespace impact::rt {

struct SystemCallModel {
  long Number;
  long (*Call)(const long *Arguments);
};

/// Passes syscall()'s arguments on, as the types that the function takes.
template <typename Result, typename... Parameters>
long callWithArguments(Result (*Function)(Parameters...),
                       const long *Arguments) {
  return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
    return (long)Function((Parameters)Arguments[Index]...);
  }
  (std::index_sequence_for<Parameters...>());
}

} // namespace impact::rt

/// For a system call that has the parameters and the result of the intercepted
/// function of its name.
#define IMPACT_SYSTEM_CALL_ALIAS(Name)                                         \
  IMPACT_REGISTER_SYSTEM_CALL(Name, impact_##Name)

/// For any other. The model's body follows.
#define IMPACT_SYSTEM_CALL(Name, ...)                                          \
  static long systemCall_##Name(__VA_ARGS__);                                  \
  IMPACT_REGISTER_SYSTEM_CALL(Name, systemCall_##Name);                        \
  static long systemCall_##Name(__VA_ARGS__)

// No code names an entry, so `retain` must keep --gc-sections from dropping it.
#define IMPACT_REGISTER_SYSTEM_CALL(Name, Function)                            \
  __attribute__((used, retain,                                                 \
                 section("impact_system_calls"))) static constexpr impact::    \
      rt::SystemCallModel SystemCall_##Name = {                                \
          SYS_##Name, [](const long *Arguments) {                              \
            return impact::rt::callWithArguments(Function, Arguments);         \
          }}

#endif
