// Where code comes from: the user's files or the system's.
#ifndef IMPACT_PASS_SITES_SOURCEFILES_H
#define IMPACT_PASS_SITES_SOURCEFILES_H

#include "ir/Compatibility.h"

#include <string>

namespace impact::pass {

/// Returns the file's path without "." and "..". It is absolute if the compiler
/// knew its directory.
std::string pathOf(const DIFile &File);

bool isSystemHeader(StringRef Path);

/// For a function whose file is unknown: whether its name is one that only the
/// standard library and the compiler use.
bool isSystemSymbol(StringRef Symbol);

} // namespace impact::pass

#endif
