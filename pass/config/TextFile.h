#ifndef IMPACT_PASS_CONFIG_TEXTFILE_H
#define IMPACT_PASS_CONFIG_TEXTFILE_H

#include "ir/Compatibility.h"

#include <llvm/Support/Error.h>

#include <string>

namespace impact::pass {

/// Reads a file as UTF-8 and trims each line. Comment lines become empty, so
/// line numbers still match the file. Refuses a file that is too large.
Expected<std::string> readTextFile(StringRef Path);

/// Warns of an entry that cannot match in any program. `Place` is FILE:LINE.
void warnOfEntry(const Twine &Place, StringRef Entry, const Twine &Why);

Error makeError(const Twine &Message);

} // namespace impact::pass

#endif
