#ifndef IMPACT_PASS_CONFIG_TEXTFILE_H
#define IMPACT_PASS_CONFIG_TEXTFILE_H

#include "ir/Compatibility.h"

#include <llvm/Support/Error.h>

#include <string>

namespace impact::pass {

/// Reads a file as UTF-8 and trims each line. Comment lines become empty, so
/// line numbers still match the file.
Expected<std::string> readTextFile(StringRef Path);

Error makeError(const Twine &Message);

} // namespace impact::pass

#endif
