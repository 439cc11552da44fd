// Tags live in debug locations, so code compiled without -g needs some. Those
// added here belong to a unit of kind NoDebug and never reach the object file.
#ifndef IMPACT_PASS_SITES_LOCATIONS_H
#define IMPACT_PASS_SITES_LOCATIONS_H

#include "ir/Compatibility.h"

namespace impact::pass {

/// If the module has no debug information, runs the compiler's front end on its
/// source again, with locations on, and copies them. Functions that come out
/// differently, or all if the compiler cannot be run, stay as they are.
void recoverLocations(Module &M);

/// Gives a debug scope, with line 0 throughout, to each function that still
/// lacks one.
void addPlaceholderLocations(Module &M);

/// Whether the scope came from addPlaceholderLocations.
bool isPlaceholder(const DISubprogram &Scope);

} // namespace impact::pass

#endif
