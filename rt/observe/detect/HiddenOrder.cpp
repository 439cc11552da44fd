#include "observe/detect/HiddenOrder.h"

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
  return !strcmp(Callee, "__cxa_end_catch");
}

} // namespace

bool dropsHiddenReference(ContextIndex Where) {
  for (; Where != 0; Where = context(Where).Parent)
    if (const ContextDetail &Call = detail(Where);
        context(Where).What == Action::Call &&
        isHiddenRelease(Call.Table->string(Call.Site->Detail)))
      return true;
  return false;
}

} // namespace impact::rt
