// Reads the part of a clang command line that clang hands to the linker, by the
// linker's rules: a long option takes one dash or two, may be shortened, and
// has its value after an = or in the next word.
//
// These functions see a word for the linker only after -Xlinker, so the command
// line must have been through spellOutLinkerWords.
#ifndef IMPACT_TOOLS_WRAPPER_LINKEROPTIONS_H
#define IMPACT_TOOLS_WRAPPER_LINKEROPTIONS_H

#include "wrapper/Invocation.h"

#include <optional>

namespace impact::wrapper {

/// Writes -Wl,A,B and --for-linker as -Xlinker A -Xlinker B, and replaces the
/// linker's own response files by their words.
Words spellOutLinkerWords(const Words &Arguments);

/// The kind of output that this word asks the linker for, if any.
std::optional<Link> outputNamedBy(const std::string &LinkerWord);

/// Removes the options that would hide an executable's runtime from its shared
/// libraries: version scripts with local symbols, and --exclude-libs.
Words withoutHidingOptions(const Words &Arguments);

} // namespace impact::wrapper

#endif
