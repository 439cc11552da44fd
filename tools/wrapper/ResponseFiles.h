#ifndef IMPACT_TOOLS_WRAPPER_RESPONSEFILES_H
#define IMPACT_TOOLS_WRAPPER_RESPONSEFILES_H

#include "wrapper/Words.h"

namespace impact::wrapper {

/// Replaces each @FILE by the arguments in the file, as clang would. An @FILE
/// that cannot be read, or that includes itself, is left for clang to report.
Words expandResponseFiles(const Words &Arguments);

/// Returns why a response file is not to be read, or "". It is read whole, so
/// one that was named by mistake could fill the memory.
std::string checkResponseFiles(const Words &Arguments);

/// Returns an @FILE that stands for the arguments. The file has no name on
/// disk: it lasts as long as this process and those that it starts.
std::string asResponseFile(const Words &Arguments);

} // namespace impact::wrapper

#endif
