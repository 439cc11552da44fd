#ifndef IMPACT_PASS_CONFIG_TEXTFILE_H
#define IMPACT_PASS_CONFIG_TEXTFILE_H

#include "ir/Compatibility.h"

#include <llvm/Support/Error.h>

#include <string>

namespace impact::pass {

/// As UTF-8, without comment lines or blanks around any line, and with each
/// line at its number.
Expected<std::string> readTextFile(StringRef Path);

Error makeError(const Twine &Message);

} // namespace impact::pass

#endif
