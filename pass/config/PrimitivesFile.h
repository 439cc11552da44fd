#ifndef IMPACT_PASS_CONFIG_PRIMITIVESFILE_H
#define IMPACT_PASS_CONFIG_PRIMITIVESFILE_H

#include "config/Primitives.h"

namespace impact::pass {

/// Adds the entries of a TOML text under the names of their functions.
Error parsePrimitives(StringRef Text, StringRef Path,
                      StringMap<SmallVector<Primitive, 1>> &ByName);

} // namespace impact::pass

#endif
