// ThreadSanitizer's suppression format: lines of TYPE:PATTERN.
#ifndef IMPACT_RT_OBSERVE_REPORT_SUPPRESSIONLIST_H
#define IMPACT_RT_OBSERVE_REPORT_SUPPRESSIONLIST_H

#include "platform/TextBuffer.h"

namespace impact::rt {

struct Suppression {
  enum Kind : uint8_t {
    Race,
    RaceTop,
    Mutex,
    Deadlock,
    Thread,
    Signal,
    CalledFromLibrary,
    Pattern,
    ChildCrash,
    StaleRead,
  } Type;
  /// The line without its comment, and the part after the colon.
  const char *Line, *Wanted;
  /// `Wanted` without parameters and template arguments, which the names of
  /// functions lack here.
  const char *Function;
  uint32_t LineNumber;
  uint64_t Matches;
};

/// On failure, `Error` gets "LINE:COLUMN: " and the cause.
bool parseSuppressions(const char *Source, size_t Size,
                       Vector<Suppression> &Into, TextBuffer &Error);

/// Why the rule cannot match in any program, or null.
const char *whyNeverMatches(const Suppression &Rule);

/// Whether `Wanted` occurs in `Name`. `*` stands for any text, `^` for the
/// start and `$` for the end. An empty name matches nothing.
bool matchesWildcards(const char *Wanted, const char *Name);

} // namespace impact::rt

#endif
