// Where the steps of a story happen, with as many callers as the reader needs.
#ifndef IMPACT_TOOLS_EXPLAIN_STEPPLACES_H
#define IMPACT_TOOLS_EXPLAIN_STEPPLACES_H

#include "model/Program.h"

#include <absl/container/flat_hash_map.h>

namespace impact {

/// For each context, a text such as " at lock.h:9 in Lock::take, called from
/// pool.c:31 in submit"; empty if its place is not known.
///
/// A line that the run reaches from several places says little by itself, so it
/// gets its caller. Two steps that would still read the same get the caller in
/// which they differ.
absl::flat_hash_map<format::ContextIndex, std::string>
placeSteps(const Program &Code, const Run &Done,
           const std::vector<format::ContextIndex> &Steps);

} // namespace impact

#endif
