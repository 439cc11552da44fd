// What the common flags mean for a search, and for what its report says of it.
#ifndef IMPACT_TOOLS_CLI_SEARCHSETTINGS_H
#define IMPACT_TOOLS_CLI_SEARCHSETTINGS_H

#include "cli/Options.h"
#include "search/Search.h"

namespace impact {

/// The search that every verb starts from.
SearchOptions searchOptions(const Options &Given);

/// Fills in the fields of the scope that the verb has not.
void completeScope(const Options &Given, SearchScope &Scope);

} // namespace impact

#endif
