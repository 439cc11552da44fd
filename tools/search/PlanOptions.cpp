#include "search/PlanOptions.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <vector>

namespace impact {

std::string optionValue(const RuntimeOptions &Given, const std::string &Name) {
  static const RuntimeOptions Defaults = {
#define IMPACT_OPTION(Type, Field, Name, Default, Help) {Name, Default},
#include "impact/format/Options.def"
#undef IMPACT_OPTION
  };
  for (const RuntimeOptions *Source : {&Given, &Defaults})
    if (auto Found = Source->find(Name); Found != Source->end())
      return Found->second;
  return "";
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
