// Reads the options that were written for ThreadSanitizer.
#ifndef IMPACT_RT_ENTRY_SANITIZER_OPTIONS_H
#define IMPACT_RT_ENTRY_SANITIZER_OPTIONS_H

namespace impact::rt {

/// Applies __tsan_default_options(), and then TSAN_OPTIONS. An option that has
/// no counterpart here is skipped.
void applySanitizerOptions();

} // namespace impact::rt

#endif
