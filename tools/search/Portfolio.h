// Shares the runs among strategies, favouring those that find new behaviours.
#ifndef IMPACT_TOOLS_SEARCH_PORTFOLIO_H
#define IMPACT_TOOLS_SEARCH_PORTFOLIO_H

#include "search/Strategy.h"

#include <absl/status/statusor.h>

#include <optional>

namespace impact {

class Portfolio {
public:
  /// "portfolio" or "" for all that suit the mode, else just the named one.
  static absl::StatusOr<Portfolio> create(const std::string &Name, bool Serial);

  /// The member that filled in the plan, if any had something to try.
  std::optional<size_t> propose(const Knowledge &Known, Dice &Luck, Plan &Next);
  void reward(size_t Member, bool FoundNew);
  void study(const Run &Done);
  bool hasLeads(const Knowledge &Known) const;

private:
  struct Member {
    std::unique_ptr<Strategy> Plans;
    double Share;
    /// The recent share of its runs that showed something new.
    double Success = 0;
    /// Grows with each of its turns; the lowest goes next.
    double Spent = 0;

    double turnCost() const { return 1 / (Share * (1 + 3 * Success)); }
  };
  std::vector<Member> Members;
};

} // namespace impact

#endif
