// A difference of two sequences that knows block moves: greedy string tiling
// (Wise, 1993), which pairs the longest common runs first, wherever they lie.
#ifndef IMPACT_TOOLS_MATCH_TILING_H
#define IMPACT_TOOLS_MATCH_TILING_H

#include "match/Version.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace impact {

class Tiling {
public:
  static constexpr int Unpaired = -1;

  Tiling(size_t OldSize, size_t NewSize);

  /// Pairs equal tokens among the elements that are still free. A run shorter
  /// than `ShortestMove` is taken only if it keeps its place among the pairs
  /// made so far. Call it again with coarser tokens to fill the gaps.
  void extend(const PerVersion<std::vector<uint64_t>> &Tokens,
              size_t ShortestMove);

  int partner(Version Side, size_t Index) const { return Partner[Side][Index]; }
  /// For each old element, whether it is paired out of order: the fewest moves
  /// that explain the pairs.
  std::vector<bool> moved() const;

private:
  struct Tile {
    int OldStart, NewStart, Length;
  };
  bool isFree(int OldIndex, int NewIndex) const;
  bool keepsOrder(const Tile &Run) const;
  void addTile(const Tile &Run);
  std::vector<Tile>
  commonRuns(const PerVersion<std::vector<uint64_t>> &Tokens) const;
  std::vector<Tile> freeParts(const Tile &Run) const;

  PerVersion<std::vector<int>> Partner;
};

} // namespace impact

#endif
