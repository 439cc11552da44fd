// The rows of Calls.def, as functions.
#ifndef IMPACT_RT_ENTRY_LIBRARY_ROWS_H
#define IMPACT_RT_ENTRY_LIBRARY_ROWS_H

#include "entry/library/Call.h"

#include <cerrno>
#include <type_traits>

namespace impact::rt {

/// Each row is a pair of its member functions, so that it can use the words.
class DescribedCall : public LibraryCall {
public:
  using LibraryCall::LibraryCall;

#define IMPACT_FUNCTION(Result, Name, Before, After)                           \
  void before_##Name();                                                        \
  void after_##Name();
#define IMPACT_ALIKE(Result, Name, Row)
#include "entry/library/Calls.def"
};

struct Row {
  void (DescribedCall::*Before)();
  void (DescribedCall::*After)();
};

#define IMPACT_ROW(Name)                                                       \
  (impact::rt::Row{&impact::rt::DescribedCall::before_##Name,                  \
                   &impact::rt::DescribedCall::after_##Name})

/// Its functions are null if the table has no such system call.
Row rowOfSystemCall(long Number);

/// Whether a call that returns to `Caller` is to be checked.
bool checksCallsFrom(uintptr_t Caller);

/// Returns what `Real` does, between the two halves of the row.
template <typename ResultType, typename RealCall>
ResultType checkCall(Row Described, const long *Arguments, uintptr_t Caller,
                     RealCall Real) {
  DescribedCall Call(Arguments, Caller);
  (Call.*Described.Before)();
  ResultType Result = Real();
  int Error = errno;
  Call.Result = {(long)Result};
  bool HasFailed = false;
  if constexpr (std::is_pointer_v<ResultType>)
    HasFailed = !Result;
  else if constexpr (std::is_integral_v<ResultType>)
    HasFailed = std::is_signed_v<ResultType> && Call.Result.Bits < 0;
  HasFailed ? Call.fail(Error) : (Call.*Described.After)();
  errno = Error;
  return Result;
}

} // namespace impact::rt

#endif
