// Tells the runtime about the user's own primitives. This happens at the start
// of the pipeline, before the inliner takes their calls away.
#ifndef IMPACT_PASS_SITES_ANNOTATIONS_H
#define IMPACT_PASS_SITES_ANNOTATIONS_H

#include "config/Primitives.h"

namespace impact::pass {

/// Puts __impact_annotate around each call of a primitive, and in place of each
/// annotation from impact/impact.h. The new calls share the old one's tag.
Error annotatePrimitives(Module &M, const Primitives &Known);

} // namespace impact::pass

#endif
