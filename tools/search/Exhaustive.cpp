#include "search/Exhaustive.h"

#include "model/Conflict.h"
#include "support/Status.h"
#include "support/Text.h"

#include <cmath>
#include <map>

namespace impact {

static std::string inWords(double Seconds) {
  constexpr std::pair<double, const char *> Units[] = {
      {365 * 86400, "year"}, {86400, "day"}, {3600, "hour"}, {60, "minute"}};
  if (Seconds > 100 * Units[0].first)
    return "centuries";
  for (auto [Length, Name] : Units)
    if (Seconds >= 2 * Length)
      return counted(std::llround(Seconds / Length), Name);
  return counted(std::llround(std::ceil(Seconds)), "second");
}

std::string describeProgress(const search::ExhaustiveStatus &Now, uint64_t Runs,
                             double Seconds) {
  auto Classes = static_cast<double>(Now.Classes);
  double Left = std::max(Now.Estimate - Classes, 1.0);
  std::string Line = concat(
      withCommas(Now.Classes), " of ", roughly(Classes + Left), " classes, ",
      inWords(Left * Seconds / static_cast<double>(Runs)), " to go");
  if (Now.PreemptionsTried != search::NoBound)
    Line +=
        "; all done with up to " + counted(Now.PreemptionsTried, "preemption");
  return Line;
}

static double logOfBinomial(uint64_t Among, uint64_t Chosen) {
  auto LogOfFactorial = [](uint64_t Of) {
    return std::lgamma(static_cast<double>(Of) + 1);
  };
  return LogOfFactorial(Among) - LogOfFactorial(Chosen) -
         LogOfFactorial(Among - Chosen);
}

/// Counts the orders of the events on each object, as if the objects had
/// nothing to do with one another. That errs on the high side.
bool seemsSmall(const Run &Done) {
  using format::Action;
  using format::RunSummary;
  constexpr double MostOrders = 1e6;
  constexpr size_t MostEvents = 2000;
  if (Done.Events.empty() || Done.Events.size() > MostEvents ||
      Done.Shared.Flags != 0 ||
      Done.Summary.Flags & (RunSummary::UsedOutside | RunSummary::LostTurn |
                            RunSummary::Hurried | RunSummary::TraceTruncated))
    return false;
  struct Uses {
    uint64_t Reads = 0, Writes = 0;
  };
  std::map<uint64_t, std::map<format::ThreadIndex, Uses>> ByObject;
  size_t Unjoined = 0;
  for (const format::Event &Each : Done.Events) {
    if (Each.What == Action::Handle || Each.What == Action::Interrupt ||
        Each.What == Action::Fork)
      return false;
    Unjoined += Each.What == Action::Create;
    Unjoined -= Each.What == Action::Join && Unjoined > 0;
    rt::Effect How = rt::effectOf(Each);
    if (Unjoined == 0 || How == rt::Effect::None ||
        Each.What == Action::Unlock || Each.Flags & format::Event::Spinning)
      continue;
    Uses &Own = ByObject[Each.Object][Each.Thread];
    ++(format::onlyReads(Each.What) ? Own.Reads : Own.Writes);
  }
  double LogOfOrders = 0;
  for (const auto &[Object, Threads] : ByObject) {
    uint64_t Writes = 0;
    for (const auto &[Thread, Own] : Threads)
      LogOfOrders += logOfBinomial(Writes += Own.Writes, Own.Writes);
    for (const auto &[Thread, Own] : Threads)
      LogOfOrders += logOfBinomial(Own.Reads + Writes - Own.Writes, Own.Reads);
  }
  return LogOfOrders <= std::log(MostOrders);
}

} // namespace impact
