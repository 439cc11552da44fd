#include "sensitivity/Delays.h"

#include "impact/baseline/GlobalState.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>

#include <cmath>

namespace impact {

static constexpr uint64_t ShortestDelay = 10'000;
/// In nanoseconds: how long a loaded machine may now and then stall a thread.
static constexpr uint64_t LongStall = 100'000'000;

std::vector<Block> blocksOf(const Run &Done) {
  std::vector<Block> Blocks;
  std::vector<bool> Visited(Done.Contexts.size());
  for (const format::Event &Step : Done.Events) {
    if (Visited[Step.Where] || !baseline::isObservable(Step.What))
      continue;
    Visited[Step.Where] = true;
    for (bool After : {false, true})
      Blocks.push_back({Done.key(Step.Where), After});
  }
  return Blocks;
}

static void confineTo(Plan &Next, Block Where) {
  Next.Options.DelayAt = absl::StrFormat("@%016x", Where.Event);
  Next.Options.DelayWhen = Where.After ? "after" : "before";
}

Plan withDelayIn(Plan Original, Block Where, uint64_t Nanoseconds) {
  Original.Options.clearDelays();
  confineTo(Original, Where);
  Original.Options.Delay = concat("constant/", describeTime(Nanoseconds));
  return Original;
}

DelayChooser::DelayChooser(const RuntimeOptions &Given, uint64_t Longest,
                           uint64_t Seed)
    : Fixed(Given.delays()), Limit(Longest), Random(Seed) {}

void DelayChooser::learnBlocks(const Run &Done) {
  Threads = std::max(Threads, Done.Threads.size());
  for (Block Each : blocksOf(Done))
    if (KnownBlocks.insert(Each).second)
      Blocks.push_back(Each);
  absl::flat_hash_map<format::ThreadIndex, uint64_t> AsleepSince;
  for (const format::Event &Step : Done.Events)
    if (Step.What == format::Action::Sleep)
      AsleepSince[Step.Thread] = Step.Time;
    else if (auto Since = AsleepSince.extract(Step.Thread))
      LongestSleep = std::max(LongestSleep, Step.Time - Since.mapped());
}

void DelayChooser::measure(const Run &Done) {
  for (const format::Event &Step : Done.Events)
    if (Step.State != 0)
      Samples[Done.key(Step.Where)].push_back(Step.State);

  // The longest blocks matter most, and the options have limited room.
  constexpr size_t MostBlocks = 500;
  std::multimap<uint64_t, format::ContextKey, std::greater<>> ByTime;
  for (auto [Key, Time] : blockTimes())
    ByTime.emplace(Time, Key);
  TimesOption.clear();
  size_t Listed = 0;
  for (auto [Time, Key] : ByTime)
    if (Listed++ < MostBlocks)
      absl::StrAppendFormat(&TimesOption, "%s%x/%x", Listed > 1 ? "+" : "", Key,
                            Time);
}

std::map<format::ContextKey, uint64_t> DelayChooser::blockTimes() const {
  std::map<format::ContextKey, uint64_t> Medians;
  for (auto [Key, Times] : Samples) {
    auto Middle = Times.begin() + std::ssize(Times) / 2;
    std::nth_element(Times.begin(), Middle, Times.end());
    Medians[Key] = *Middle;
  }
  return Medians;
}

uint64_t DelayChooser::longest() const {
  return Limit ? Limit : std::max(LongStall, 2 * LongestSleep);
}

std::string DelayChooser::drawDelay(bool Everywhere) {
  // A delay in every block is kept shorter: no real platform stalls everywhere.
  auto Most = static_cast<double>(
      Everywhere && !Limit ? std::min(longest(), LongStall / 10) : longest());
  double Least = std::min(static_cast<double>(ShortestDelay), Most);
  auto Time = static_cast<uint64_t>(
      Random.oneIn(3) ? Most
                      : Least * std::pow(Most / Least, Random.fraction()));
  if (Everywhere && !Limit && Random.oneIn(4))
    return concat("proportional/", Random.pick({"0.5", "2", "10"}));
  return Random.oneIn(2) ? concat("constant/", describeTime(Time))
                         : concat("random/0ms/", describeTime(Time));
}

/// Gives the longest delay to each block in turn, so that every block is tried
/// even if the random choices miss it.
void DelayChooser::delayBlockInTurn(Plan &Next, size_t Turn) const {
  if (Turn < Blocks.size())
    Next = withDelayIn(std::move(Next), Blocks[Turn], longest());
}

void DelayChooser::choose(Plan &Next) {
  Next.Options.DelayWhen = Random.pick({"before", "after", "before+after"});
  bool Everywhere = !Fixed.DelayAt.isSet();
  // A delay that the user chose is not narrowed to one block or thread.
  if (Everywhere && !Fixed.Delay.isSet()) {
    if (!Blocks.empty() && Random.oneIn(2)) {
      confineTo(Next, Random.pick(Blocks));
      Everywhere = false;
    } else if (Random.oneIn(2)) {
      Next.Options.DelayThreads = concat(Random.below(Threads));
    }
  }
  Next.Options.Delay = drawDelay(Everywhere);
  if (!Fixed.Delay.isSet() && !Fixed.DelayAt.isSet() && Choices++ % 2 == 0)
    delayBlockInTurn(Next, Choices / 2);
  Next.Options.overrideWith(Fixed);
  if (Next.Options.Delay.value().starts_with("proportional") &&
      !TimesOption.empty())
    Next.Options.BlockTimes = TimesOption;
}

} // namespace impact
