// Finds the patterns that the options ask for, in files or among those shipped.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_LIBRARY_H
#define IMPACT_RT_OBSERVE_PATTERNS_LIBRARY_H

#include "observe/patterns/Pattern.h"

namespace impact::rt {

/// Gives up on an error.
void loadPatterns(Vector<Pattern> &Into);

} // namespace impact::rt

#endif
