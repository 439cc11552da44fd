// Defines each function of Calls.def. All their arguments are integers and
// pointers, so one form passes on those of any.
#include "entry/interceptors/Interceptor.h"
#include "entry/library/Rows.h"
#include "impact/format/Hooks.h"

namespace impact::rt {
namespace {

template <typename Result>
IMPACT_INLINE Result callWith(void (*Function)(), const long *Given) {
  using Form = Result(long, long, long, long, long, long, long);
  return reinterpret_cast<Form *>(Function)(
      Given[0], Given[1], Given[2], Given[3], Given[4], Given[5], Given[6]);
}

template <typename Result>
IMPACT_NOINLINE Result callChecked(void (*Function)(), const long *Arguments,
                                   uintptr_t Caller, const Row &Described) {
  auto Real = [&] { return callWith<Result>(Function, Arguments); };
  return checksCallsFrom(Caller)
             ? checkCall<Result>(Described, Arguments, Caller, Real)
             : Real();
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

#define IMPACT_ALIKE(Result, Name, Other)                                      \
  IMPACT_WRAPPER(Result, Name, long A, long B, long C, long D, long E, long F, \
                 long G) {                                                     \
    const long Arguments[] = {A, B, C, D, E, F, G};                            \
    return callChecked<Result>(WRAPPED(Name), Arguments, IMPACT_CALLER,        \
                               IMPACT_ROW(Other));                             \
  }                                                                            \
  [[maybe_unused]] static Row rowOf_##Name() { return IMPACT_ROW(Other); }
#define IMPACT_FUNCTION(Result, Name, Before, After)                           \
  IMPACT_ALIKE(Result, Name, Name)

// The fixed parameters up to the one named, each with `Type` before it.
#define IMPACT_UP_TO_A(Type) Type A
#define IMPACT_UP_TO_B(Type) Type A, Type B
#define IMPACT_UP_TO_C(Type) Type A, Type B, Type C
#define IMPACT_UP_TO_D(Type) Type A, Type B, Type C, Type D
#define IMPACT_UP_TO_E(Type) Type A, Type B, Type C, Type D, Type E
#define IMPACT_VARIADIC(Name, Twin, Last)                                      \
  IMPACT_REPLACEMENT(int, Name, IMPACT_UP_TO_##Last(long), ...) {              \
    va_list Values;                                                            \
    va_start(Values, Last);                                                    \
    const long Arguments[LibraryCall::MostArguments] = {                       \
        IMPACT_UP_TO_##Last(), reinterpret_cast<long>(Values)};                \
    int Result = callChecked<int>(WRAPPED(Twin), Arguments, IMPACT_CALLER,     \
                                  rowOf_##Twin());                             \
    va_end(Values);                                                            \
    return Result;                                                             \
  }

#include "entry/library/Calls.def"

void __impact_memmove(void *To, const void *From, size_t Size) {
  using Form = void(void *, const void *, size_t);
  reinterpret_cast<Form *>(WRAPPED(memmove))(To, From, Size);
}

void __impact_memset(void *To, int Byte, size_t Size) {
  using Form = void(void *, int, size_t);
  reinterpret_cast<Form *>(WRAPPED(memset))(To, Byte, Size);
}

int __impact_memcmp(const void *One, const void *Other, size_t Size) {
  using Form = int(const void *, const void *, size_t);
  return reinterpret_cast<Form *>(WRAPPED(memcmp))(One, Other, Size);
}
