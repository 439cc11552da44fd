#ifndef IMPACT_PASS_SITES_RECOMPILE_H
#define IMPACT_PASS_SITES_RECOMPILE_H

#include "ir/Compatibility.h"

#include <memory>

namespace impact::pass {

/// Repeats the clang command that this process is running, up to unoptimised
/// IR with source locations. Null if this is not clang or anything fails.
std::unique_ptr<Module> recompileWithLocations(const Module &M);

} // namespace impact::pass

#endif
