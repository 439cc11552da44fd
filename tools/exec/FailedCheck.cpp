#include "exec/FailedCheck.h"

#include "support/Status.h"

#include <algorithm>

namespace impact {

/// Where the output first says that a check at this place failed, or npos.
static size_t findMention(const std::string &Output, const Location &Place) {
  std::string Name = Place.File.substr(Place.File.rfind('/') + 1);
  size_t First = std::string::npos;
  for (const char *Word : {"Failure", "FAILED", "ERROR", "FATAL ERROR"})
    for (const char *Before : {"/", "\n"})
      First = std::min(First, Output.find(concat(Before, Name, ":", Place.Line,
                                                 ": ", Word)));
  return First;
}

std::optional<format::ContextIndex> findFailedCheck(const Run &Done,
                                                    const Program &Known) {
  std::string Output = "\n" + Done.OutputTail;
  std::optional<format::ContextIndex> Found;
  size_t Earliest = std::string::npos;
  for (format::ContextIndex Index = 1; Index < Done.Contexts.size(); ++Index) {
    // A failed check calls its framework, so only calls in the user's code are
    // candidates.
    const Site *Call = Known.site(Done.Contexts[Index].Site);
    if (Done.Contexts[Index].What != format::Action::Call || !Call ||
        Call->inSystemHeader())
      continue;
    if (size_t At = findMention(Output, Known.locate(Done.key(Index)));
        At < Earliest) {
      Earliest = At;
      Found = Index;
    }
  }
  return Found;
}

} // namespace impact
