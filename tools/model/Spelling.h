// What the user's source calls the object of an event.
#ifndef IMPACT_TOOLS_MODEL_SPELLING_H
#define IMPACT_TOOLS_MODEL_SPELLING_H

#include "model/Program.h"

namespace impact {

/// The frames of a context that lie outside system headers, innermost first.
std::vector<const Site *> userFrames(const Program &Code,
                                     format::ContextKey Key);

/// The variable or field that the source names at this event; may be empty. It
/// does not depend on the run.
std::string spelledObject(const Program &Code, format::ContextKey Key);

/// Whether the event lies within std::lock or its like, which takes several
/// locks by trying them and backing off.
bool takesSeveralLocks(const Program &Code, format::ContextKey Key);

/// Like spelledObject, but it follows the object out through wrappers, and is
/// empty wherever the name might be that of another object.
std::string objectName(const Program &Code, format::ContextKey Key);
/// How many of the user's innermost frames are such wrappers.
size_t countWrappers(const Program &Code, format::ContextKey Key);
/// objectName for each of the run's contexts.
std::vector<std::string> spellContexts(const Program &Code, const Run &Done);

} // namespace impact

#endif
