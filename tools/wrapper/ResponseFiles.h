#ifndef IMPACT_TOOLS_WRAPPER_RESPONSEFILES_H
#define IMPACT_TOOLS_WRAPPER_RESPONSEFILES_H

#include "wrapper/Words.h"

namespace impact::wrapper {

/// Replaces each @FILE by the arguments in the file, as clang would. An @FILE
/// that cannot be read, or that includes itself, is left for clang to report.
Words expandResponseFiles(const Words &Arguments);

} // namespace impact::wrapper

#endif
