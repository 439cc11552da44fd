// Warnings that every run of a search would repeat.
#ifndef IMPACT_TOOLS_SUPPORT_WARNINGS_H
#define IMPACT_TOOLS_SUPPORT_WARNINGS_H

#include <string>

namespace impact {

/// Prints the warning on standard error, unless this process already has.
void warnOnce(const std::string &Text);

} // namespace impact

#endif
