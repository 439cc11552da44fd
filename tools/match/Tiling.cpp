#include "match/Tiling.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <map>

namespace impact {

/// A token that occurs more often than this is tried only at its nearest
/// occurrences, which bounds the work.
static constexpr size_t MaxStarts = 256;

Tiling::Tiling(size_t OldSize, size_t NewSize)
    : Partner{std::vector<int>(OldSize, Unpaired),
              std::vector<int>(NewSize, Unpaired)} {}

bool Tiling::isFree(int OldIndex, int NewIndex) const {
  return OldIndex >= 0 && NewIndex >= 0 &&
         OldIndex < std::ssize(Partner[Old]) &&
         NewIndex < std::ssize(Partner[New]) &&
         Partner[Old][OldIndex] == Unpaired &&
         Partner[New][NewIndex] == Unpaired;
}

bool Tiling::keepsOrder(const Tile &Run) const {
  auto Neighbour = [&](Version Side, int Index, int Step) {
    for (; Index >= 0 && Index < std::ssize(Partner[Side]); Index += Step)
      if (Partner[Side][Index] != Unpaired)
        return Side == Old ? Index : Partner[New][Index];
    return Unpaired;
  };
  return Neighbour(Old, Run.OldStart, -1) == Neighbour(New, Run.NewStart, -1) ||
         Neighbour(Old, Run.OldStart, 1) == Neighbour(New, Run.NewStart, 1);
}

void Tiling::addTile(const Tile &Run) {
  for (int Step = 0; Step < Run.Length; ++Step) {
    Partner[Old][Run.OldStart + Step] = Run.NewStart + Step;
    Partner[New][Run.NewStart + Step] = Run.OldStart + Step;
  }
}

std::vector<Tiling::Tile>
Tiling::commonRuns(const PerVersion<std::vector<uint64_t>> &Tokens) const {
  absl::flat_hash_map<uint64_t, std::vector<int>> Positions;
  for (int Index = 0; Index < std::ssize(Tokens[New]); ++Index)
    if (Partner[New][Index] == Unpaired)
      Positions[Tokens[New][Index]].push_back(Index);
  auto Agree = [&](int OldIndex, int NewIndex) {
    return isFree(OldIndex, NewIndex) &&
           Tokens[Old][OldIndex] == Tokens[New][NewIndex];
  };
  std::vector<Tile> Runs;
  for (int Start = 0; Start < std::ssize(Tokens[Old]); ++Start) {
    auto Found = Positions.find(Tokens[Old][Start]);
    if (Found == Positions.end())
      continue;
    const std::vector<int> &All = Found->second;
    size_t Middle =
        std::lower_bound(All.begin(), All.end(), Start) - All.begin();
    size_t First =
        All.size() <= MaxStarts ? 0 : Middle - std::min(Middle, MaxStarts / 2);
    for (size_t Rank = First; Rank < std::min(All.size(), First + MaxStarts);
         ++Rank) {
      if (!Agree(Start, All[Rank]) || Agree(Start - 1, All[Rank] - 1))
        continue;
      Tile Run{Start, All[Rank], 1};
      while (Agree(Start + Run.Length, Run.NewStart + Run.Length))
        ++Run.Length;
      Runs.push_back(Run);
    }
  }
  return Runs;
}

std::vector<Tiling::Tile> Tiling::freeParts(const Tile &Run) const {
  std::vector<Tile> Parts;
  bool Open = false;
  for (int Step = 0; Step < Run.Length; ++Step) {
    bool Free = isFree(Run.OldStart + Step, Run.NewStart + Step);
    if (Free && !Open)
      Parts.push_back({Run.OldStart + Step, Run.NewStart + Step, 0});
    if (Free)
      ++Parts.back().Length;
    Open = Free;
  }
  return Parts;
}

void Tiling::extend(const PerVersion<std::vector<uint64_t>> &Tokens,
                    size_t ShortestMove) {
  std::map<int, std::vector<Tile>, std::greater<>> ByLength;
  for (const Tile &Run : commonRuns(Tokens))
    ByLength[Run.Length].push_back(Run);

  for (auto &[Length, Runs] : ByLength) {
    std::sort(Runs.begin(), Runs.end(), [](const Tile &One, const Tile &Two) {
      return std::pair(One.OldStart, One.NewStart) <
             std::pair(Two.OldStart, Two.NewStart);
    });
    // Among runs of equal length, those that have not moved are paired first.
    for (bool MayMove : {false, static_cast<size_t>(Length) >= ShortestMove})
      for (Tile &Run : Runs) {
        std::vector<Tile> Parts = freeParts(Run);
        if (Parts.size() == 1 && Parts[0].Length == Length) {
          if (MayMove || keepsOrder(Run))
            addTile(Run);
          continue;
        }
        for (const Tile &Part : Parts)
          ByLength[Part.Length].push_back(Part);
        Run.Length = 0;
      }
  }
}

std::vector<bool> Tiling::moved() const {
  // The elements that did not move are a longest increasing subsequence of the
  // partners.
  const std::vector<int> &Image = Partner[Old];
  std::vector<int> Ends, Before(Image.size(), Unpaired);
  std::vector<bool> Moved(Image.size());
  for (int Index = 0; Index < std::ssize(Image); ++Index) {
    if (Image[Index] == Unpaired)
      continue;
    Moved[Index] = true;
    auto Slot = std::partition_point(Ends.begin(), Ends.end(), [&](int End) {
      return Image[End] < Image[Index];
    });
    if (Slot != Ends.begin())
      Before[Index] = Slot[-1];
    if (Slot == Ends.end())
      Ends.push_back(Index);
    else
      *Slot = Index;
  }
  for (int Index = Ends.empty() ? Unpaired : Ends.back(); Index != Unpaired;
       Index = Before[Index])
    Moved[Index] = false;
  return Moved;
}

} // namespace impact
