#include "suite/TestList.h"

#include "support/Status.h"

#include <map>
#include <set>

namespace impact {

void SuiteTest::setSkipStatus(int Status) {
  SkipStatus = Status;
  // Even under --ok-status this one must be noticed, or a test that skips
  // itself would be called clean.
  std::erase(What.OkStatuses, Status);
}

Target listingCommand(Target Program, const std::vector<std::string> &Words) {
  Program.Command.insert(Program.Command.end(), Words.begin(), Words.end());
  Program.Environment.emplace_back("IMPACT_OPTIONS=detect=none");
  Program.TimeoutSeconds = std::max(Program.TimeoutSeconds, 30.0);
  return Program;
}

std::vector<std::string> uniqueNames(const std::vector<NameChoice> &Choices) {
  std::map<std::string, size_t> Sharers;
  for (const NameChoice &Each : Choices)
    ++Sharers[Each.Short];
  std::set<std::string> Taken;
  std::vector<std::string> Names;
  for (const NameChoice &Each : Choices) {
    const std::string &Wanted =
        Sharers[Each.Short] == 1 ? Each.Short : Each.Long;
    std::string Name = Wanted;
    for (size_t Number = 2; !Taken.insert(Name).second; ++Number)
      Name = concat(Wanted, " #", Number);
    Names.push_back(std::move(Name));
  }
  return Names;
}

} // namespace impact
