// The fingerprints by which a code host follows an alert from one commit to the
// next. One must not change with the schedule or with an edit elsewhere in the
// file, and no two results of a report may share one.
#ifndef IMPACT_TOOLS_REPORT_FINGERPRINTS_H
#define IMPACT_TOOLS_REPORT_FINGERPRINTS_H

#include "report/Report.h"

#include <set>

namespace impact {

class Fingerprints {
public:
  /// `Root` is the repository's folder, with a slash at its end.
  Fingerprints(const Report &Result, std::string Root)
      : Result(Result), Root(std::move(Root)) {}

  /// `Text` is the result's own report or sentence.
  void add(const std::string &Rule, const std::string &Test,
           const std::vector<Location> &Places, const std::string &Text);
  /// One for each result, in the order in which they were added.
  std::vector<std::string> all() const;

private:
  struct Entry {
    std::string Identity;
    /// These rank the results that have the same identity.
    std::set<Location> Places;
    std::string Memory;
    size_t Index;

    // NOLINTNEXTLINE: as for Location.
    auto operator<=>(const Entry &) const = default;
  };

  std::string identityOf(const Location &Place);

  const Report &Result;
  std::string Root;
  std::map<std::string, std::vector<std::string>> LinesOfFile;
  std::set<Entry> Entries;
};

} // namespace impact

#endif
