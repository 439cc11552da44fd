// Symbol names, as people read them and as site IDs use them.
#ifndef IMPACT_PASS_IR_NAMES_H
#define IMPACT_PASS_IR_NAMES_H

#include "ir/Compatibility.h"

#include <string>

namespace impact::pass {

/// Drops the ".12" that LLVM appends to keep names apart.
StringRef withoutNumericSuffix(StringRef Name);

/// The name in the source of a C function that _FORTIFY_SOURCE renamed.
StringRef withoutFortification(StringRef Name);

/// Demangled and qualified, without parameters or template arguments.
std::string readableName(StringRef Symbol);

/// The name of a class as the source has it; empty if it has none.
StringRef sourceName(const StructType &Record);

bool isDestructor(StringRef Symbol);

/// The function that a call names, through casts and aliases, or null.
Function *directCallee(const CallBase &Call);

uint64_t hashText(StringRef Text);

} // namespace impact::pass

#endif
