// Rewrites the linker options that would keep instrumented code from reaching
// the runtime, such as "-z defs" for a shared library.
#ifndef IMPACT_TOOLS_WRAPPER_LINKEROPTIONS_H
#define IMPACT_TOOLS_WRAPPER_LINKEROPTIONS_H

#include "wrapper/Invocation.h"

namespace impact::wrapper {

/// Returns the same number of arguments, with each such option replaced by one
/// that has no ill effect.
Words rewriteLinkerOptions(const Words &Arguments, Link Output);

} // namespace impact::wrapper

#endif
