// Reads a pattern from a subset of Mermaid's stateDiagram-v2.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_MERMAID_H
#define IMPACT_RT_OBSERVE_PATTERNS_MERMAID_H

#include "observe/patterns/Pattern.h"

namespace impact::rt {

/// The diagram may stand in a Markdown fence. `Into` refers to `Source` from
/// then on. On failure, `Error` gets "LINE:COLUMN: " and the cause.
bool parsePattern(TextView Source, Pattern &Into, TextBuffer &Error);

} // namespace impact::rt

#endif
