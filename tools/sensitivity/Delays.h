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

/// In order of first use.
std::vector<Block> blocksOf(const Run &Done);

/// Makes `Nanoseconds` in one block the plan's only delay.
Plan withDelayIn(Plan Original, Block Where, uint64_t Nanoseconds);
/// Rounded to three digits, such as "1.25ms"; the runtime reads it too.
std::string describeTime(uint64_t Nanoseconds);

/// Draws delays of all kinds, sizes and extents, fitted to one program.
class DelayChooser {
public:
  /// The delay options that are set in `Given` hold in every run. With
  /// `Longest` 0, the program's own sleeps set the limit.
  DelayChooser(const RuntimeOptions &Given, uint64_t Longest, uint64_t Seed);

  /// Learns from an undisturbed run.
  void study(const Run &Done);
  /// Learns from a run under measure_blocks=1.
  void measure(const Run &Done);
  void choose(Plan &Next);

  uint64_t longest() const;
  /// The median time of the block before each context, in nanoseconds.
  std::map<format::ContextKey, uint64_t> blockTimes() const;

private:
  std::string drawDelay(bool Everywhere);
  void sweep(Plan &Next, size_t Turn) const;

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
