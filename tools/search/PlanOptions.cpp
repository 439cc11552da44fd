#include "search/PlanOptions.h"

#include "model/RuntimeOptions.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <vector>

namespace impact {

std::string optionValue(const RuntimeOptions &Given, const std::string &Name) {
  if (auto Found = Given.find(Name); Found != Given.end())
    return Found->second;
  const RuntimeOption *Known = findRuntimeOption(Name);
  return Known ? std::string(Known->Default) : "";
}

bool isSerial(const RuntimeOptions &Given) {
  return !Given.contains("mode") || Given.at("mode") == "serial";
}

static std::vector<std::string> detectorsOf(const RuntimeOptions &Given) {
  return absl::StrSplit(optionValue(Given, "detect"), '+');
}

bool detects(const RuntimeOptions &Given, std::string_view Detector) {
  std::vector<std::string> Names = detectorsOf(Given);
  return std::find(Names.begin(), Names.end(), Detector) != Names.end();
}

void dropDetector(RuntimeOptions &Given, std::string_view Detector) {
  std::vector<std::string> Names = detectorsOf(Given);
  std::erase(Names, Detector);
  Given["detect"] = Names.empty() ? "none" : absl::StrJoin(Names, "+");
}

} // namespace impact
