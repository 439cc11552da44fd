// For each predicted race, the uninstrumented library whose atomics may order
// it.
#ifndef IMPACT_TOOLS_SEARCH_HIDINGLIBRARIES_H
#define IMPACT_TOOLS_SEARCH_HIDINGLIBRARIES_H

#include "model/Run.h"

#include <algorithm>
#include <map>

namespace impact {

class HidingLibraries {
public:
  void learn(const Run &Done) {
    for (const format::Race &Each : Done.Races) {
      std::string Name = Done.Text.c_str() + Each.HiddenBy;
      auto [Known, IsNew] = ByPair.try_emplace(
          std::minmax(Done.key(Each.Earlier), Done.key(Each.Later)), Name);
      // If any run predicts the race with no library in between, the library
      // does not explain it.
      if (Name.empty())
        Known->second.clear();
    }
  }

  /// Empty if there is none.
  std::string of(format::ContextKey One, format::ContextKey Other) const {
    auto Found = ByPair.find(std::minmax(One, Other));
    return Found == ByPair.end() ? "" : Found->second;
  }

private:
  std::map<std::pair<format::ContextKey, format::ContextKey>, std::string>
      ByPair;
};

} // namespace impact

#endif
