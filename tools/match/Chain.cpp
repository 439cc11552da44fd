#include "match/Chain.h"

#include <algorithm>

namespace impact {

size_t Chain::keptDepth() const {
  return std::find_if(Frames.begin(), Frames.end(),
                      [](const ChainFrame &Frame) { return !Frame.isKept(); }) -
         Frames.begin();
}

uint64_t Chain::keptFrames(size_t Depth) const {
  uint64_t Hash = 0;
  for (size_t Index = 0; Index < std::min(Depth, Frames.size()); ++Index)
    if (Frames[Index].isKept())
      Hash = format::combine(Hash, Frames[Index].Name);
  return Hash;
}

const ChainFrame *Chain::lastChange() const {
  for (auto Frame = Frames.rbegin(); Frame != Frames.rend(); ++Frame)
    if (!Frame->isKept())
      return &*Frame;
  return nullptr;
}

size_t Chain::loopDepth() const {
  size_t Depth = 0;
  for (const ChainFrame &Frame : Frames)
    Depth +=
        std::count(Frame.At->Nesting.begin(), Frame.At->Nesting.end(), 'L');
  return Depth;
}

static ChainFrame frameOf(const SiteMatch &Match, Version Side,
                          const Site &At) {
  const MatchedSite *Found = Match.find(Side, At.Id);
  if (!Found)
    return {&At, nullptr, At.Id};
  return {Found->In[Side], Found,
          Found->SameFunction ? Found->In[Old]->Id
                              : format::combine(Found->In[Side]->Id, Side)};
}

static std::vector<ChainFrame> framesOf(const SiteMatch &Match, Version Side,
                                        format::ContextKey Key) {
  std::vector<const Site *> Stack = Match.program(Side).stack(Key);
  std::vector<ChainFrame> Frames;
  for (auto At = Stack.rbegin(); At != Stack.rend(); ++At) {
    if ((*At)->inSystemHeader())
      continue;
    ChainFrame Frame = frameOf(Match, Side, **At);
    // Collapse recursion: a function that is on the stack already replaces its
    // earlier frame and all frames inside that one.
    Frames.erase(std::find_if(Frames.begin(), Frames.end(),
                              [&](const ChainFrame &Outer) {
                                return Outer.At->Function == Frame.At->Function;
                              }),
                 Frames.end());
    Frames.push_back(Frame);
  }
  return Frames;
}

std::vector<Chain> chainsOf(const SiteMatch &Match, Version Side) {
  absl::flat_hash_map<uint64_t, Chain> ByName;
  for (const auto &[Key, Context] : Match.program(Side).contexts()) {
    if (Context.What == format::Action::Call)
      continue;
    std::vector<ChainFrame> Frames = framesOf(Match, Side, Key);
    auto Name = static_cast<uint64_t>(Context.What);
    for (const ChainFrame &Frame : Frames)
      Name = format::combine(Name, Frame.Name);
    Chain &Found = ByName[Name];
    if (Found.Contexts.empty())
      Found = {Side, Context.What, std::move(Frames), {}, {}, Name};
    Found.Contexts.push_back(Key);
    Found.ObjectName =
        std::max(Found.ObjectName, std::string_view(Context.ObjectName));
  }

  // A frame's position takes look-ups, so it is found before the sort.
  using Position = std::tuple<uint32_t, uint64_t, uint32_t, uint64_t>;
  std::vector<std::tuple<std::vector<Position>, format::Action, uint64_t>>
      Order;
  const Outline &Code = Match.outline(Side);
  for (auto &[Name, Found] : ByName) {
    std::sort(Found.Contexts.begin(), Found.Contexts.end());
    std::vector<Position> Positions;
    Positions.reserve(Found.Frames.size());
    for (const ChainFrame &Frame : Found.Frames) {
      const Outline::Entry *Entry = Code.entry(Frame.At->Id);
      const OutlinedFunction *Body = Code.function(Frame.At->Function);
      Positions.emplace_back(Body ? Body->Source->Line : 0, Frame.At->Function,
                             Entry ? Entry->Rank : UINT32_MAX, Frame.Name);
    }
    Order.emplace_back(std::move(Positions), Found.What, Name);
  }
  std::sort(Order.begin(), Order.end());
  std::vector<Chain> Chains;
  Chains.reserve(Order.size());
  for (const auto &[Positions, What, Name] : Order)
    Chains.push_back(std::move(ByName[Name]));
  return Chains;
}

} // namespace impact
