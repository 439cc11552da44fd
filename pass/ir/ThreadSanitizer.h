// Under -fsanitize=thread, the wrappers let clang's front end believe that it
// builds for ThreadSanitizer, so that libraries switch their annotations on.
#ifndef IMPACT_PASS_IR_THREADSANITIZER_H
#define IMPACT_PASS_IR_THREADSANITIZER_H

#include "ir/Compatibility.h"

namespace impact::pass {

/// Gives each function that ThreadSanitizer would not check, such as one with
/// no_sanitize("thread"), the attribute that leaves it out of Impact's checks.
void leaveOutUnsanitizedFunctions(Module &M);

/// Makes ThreadSanitizer's own pass, which runs after Impact's, do nothing.
void disableThreadSanitizer(Module &M);

} // namespace impact::pass

#endif
