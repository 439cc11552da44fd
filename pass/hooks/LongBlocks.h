// Keeps the time to compile a long function in proportion to its length.
#ifndef IMPACT_PASS_HOOKS_LONGBLOCKS_H
#define IMPACT_PASS_HOOKS_LONGBLOCKS_H

#include "ir/Compatibility.h"

namespace impact::pass {

/// Several of the code generator's passes take time that is quadratic in the
/// length of a block, above all when it has many addresses in one table, as
/// hooks do. This cuts the longest blocks into pieces.
void splitLongBlocks(Function &F);

} // namespace impact::pass

#endif
