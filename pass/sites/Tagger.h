// The start of the pipeline, where IR still follows the source.
#ifndef IMPACT_PASS_SITES_TAGGER_H
#define IMPACT_PASS_SITES_TAGGER_H

#include "config/IgnoreList.h"
#include "sites/Catalog.h"

namespace impact::pass {

/// Finds the module's sites, gives them IDs and tags their instructions.
Catalog tagSites(Module &M, const IgnoreList &List);

} // namespace impact::pass

#endif
