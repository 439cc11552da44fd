#include "observe/detect/HiddenOrder.h"

#include "observe/report/Describe.h"

#include <cstring>

namespace impact::rt {
namespace {

/// Whether the function drops a reference in uninstrumented code. What the last
/// owner does in there is ordered after all the other owners, but the vector
/// clocks do not show it.
bool isHiddenRelease(const char *Callee) {
  constexpr const char *Names[] = {"exception_ptr::",
                                   "::__release_weak",
                                   "::~promise",
                                   "::~future",
                                   "::~shared_future",
                                   "::future::get",
                                   "::locale::",
                                   "::imbue",
                                   "::ios_base::~",
                                   "_error::operator=",
                                   "_error::~",
                                   "::_Result_base::~",
                                   "::nested_exception::~",
                                   "::__release_shared",
                                   "::__on_zero_shared",
                                   "::rethrow_exception"};
  for (const char *Name : Names)
    if (!strncmp(Callee, "std::", strlen("std::")) && strstr(Callee, Name))
      return true;
  return !strcmp(Callee, "__cxa_end_catch") || !strcmp(Callee, "dlclose");
}

bool isFrameOf(ContextIndex Frame, const char *Class, const char *Member) {
  return detail(Frame).Site && strstr(functionName(Frame), Class) &&
         strstr(functionName(Frame), Member);
}

/// Whether the frame destroys what shared pointers or futures have owned, and
/// uninstrumented code has dropped the last reference.
bool isCalledByHiddenOwner(ContextIndex Frame) {
  ContextIndex Caller = context(Frame).Parent;
  if (isFrameOf(Frame, "std::_Sp_counted_", "::_M_dispose") ||
      isFrameOf(Frame, "std::_Sp_counted_", "::_M_destroy") ||
      isFrameOf(Frame, "std::_Sp_counted_", "::_M_release_last_use"))
    return !isFrameOf(Caller, "std::_Sp_counted_base", "release");
  return isFrameOf(Frame, "std::", "::__on_zero_shared") &&
         !isFrameOf(Caller, "std::", "::__release_shared");
}

} // namespace

bool dropsHiddenReference(ContextIndex Where) {
  for (; Where != 0; Where = context(Where).Parent)
    if (const ContextDetail &Call = detail(Where);
        (context(Where).What == Action::Call &&
         isHiddenRelease(Call.Table->string(Call.Site->Detail))) ||
        isCalledByHiddenOwner(Where))
      return true;
  return false;
}

} // namespace impact::rt
