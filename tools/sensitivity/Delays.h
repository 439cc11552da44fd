// The delays that a sensitivity analysis tries, as runtime options.
#ifndef IMPACT_TOOLS_SENSITIVITY_DELAYS_H
#define IMPACT_TOOLS_SENSITIVITY_DELAYS_H

#include "model/Run.h"
#include "policy/search/RandomSource.h"

#include <absl/container/flat_hash_map.h>

#include <set>

namespace impact {

/// The code just before or just after one event.
struct Block {
  format::ContextKey Event = 0;
  bool After = false;

  // NOLINTNEXTLINE: clang-tidy 14 checks the code that the compiler makes here.
  auto operator<=>(const Block &) const = default;
};

/// The blocks before and after each event of the run, in order of first use.
std::vector<Block> blocksOf(const Run &Done);

/// Makes `Nanoseconds` in one block the plan's only delay.
Plan withDelayIn(Plan Original, Block Where, uint64_t Nanoseconds);

/// Picks a random delay for each run: its kind, its length, and the blocks or
/// threads that it applies to.
class DelayChooser {
public:
  /// The delay options that are set in `Given` apply to every run. If `Longest`
  /// is 0, the longest delay is derived from the program's own sleeps.
  DelayChooser(const RuntimeOptions &Given, uint64_t Longest, uint64_t Seed);

  /// Learns the program's blocks, threads and sleeps from a run without delays.
  void learnBlocks(const Run &Done);
  /// Learns how long each block takes from a run with measure_blocks=1.
  void measure(const Run &Done);
  void choose(Plan &Next);

  uint64_t longest() const;
  /// The median time of the block before each context, in nanoseconds.
  std::map<format::ContextKey, uint64_t> blockTimes() const;

private:
  std::string drawDelay(bool Everywhere);
  void delayBlockInTurn(Plan &Next, size_t Turn) const;

  RuntimeOptions Fixed;
  uint64_t Limit, LongestSleep = 0;
  search::RandomSource Random;
  std::vector<Block> Blocks;
  std::set<Block> KnownBlocks;
  size_t Threads = 1, Choices = 0;
  absl::flat_hash_map<format::ContextKey, std::vector<uint64_t>> Samples;
  std::string TimesOption;
};

} // namespace impact

#endif
