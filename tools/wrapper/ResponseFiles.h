#ifndef IMPACT_TOOLS_WRAPPER_RESPONSEFILES_H
#define IMPACT_TOOLS_WRAPPER_RESPONSEFILES_H

#include <string>
#include <vector>

namespace impact::wrapper {

using Words = std::vector<std::string>;

/// Replaces each @FILE by the arguments in the file, as clang would. An @FILE
/// that cannot be read, or that includes itself, is left for clang to report.
Words expandResponseFiles(const Words &Arguments);

} // namespace impact::wrapper

#endif
