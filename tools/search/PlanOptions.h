// Questions about a plan's runtime options.
#ifndef IMPACT_TOOLS_SEARCH_PLANOPTIONS_H
#define IMPACT_TOOLS_SEARCH_PLANOPTIONS_H

#include <map>
#include <string>
#include <string_view>

namespace impact {

using RuntimeOptions = std::map<std::string, std::string>;

/// The value given, else the runtime's default.
std::string optionValue(const RuntimeOptions &Given, const std::string &Name);

/// Serial is the driver's default, though not the runtime's.
bool isSerial(const RuntimeOptions &Given);

bool detects(const RuntimeOptions &Given, std::string_view Detector);
void dropDetector(RuntimeOptions &Given, std::string_view Detector);

} // namespace impact

#endif
