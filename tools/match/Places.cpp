#include "match/Places.h"

#include "match/Lockstep.h"

namespace impact {

Places::Places(const SiteMatch &Match, PerVersion<const Traces *> Seen)
    : Match(Match), Chains(chainsOf(Match, Old)), All(1) {
  for (Chain &Each : chainsOf(Match, New))
    Chains.push_back(std::move(Each));
  llvm::IntEqClasses Same = pairChains(Match, Chains, *Seen[New]);
  joinInLockstep(Chains, Seen, Same);
  std::vector<PlaceIndex> PlaceOf(Chains.size());
  for (uint32_t Index = 0; Index < Chains.size(); ++Index) {
    const Chain &Each = Chains[Index];
    PlaceIndex &At = PlaceOf[Same.findLeader(Index)];
    if (At == 0) {
      At = All.size();
      All.push_back({Each.What, {}, Each.Name});
    }
    All[At].Chains[Each.Side].push_back(&Each);
    for (format::ContextKey Key : Each.Contexts)
      ByContext[Each.Side][Key] = At;
  }
}

PlaceIndex Places::of(Version Side, format::ContextKey Key) const {
  auto Found = ByContext[Side].find(Key);
  return Found == ByContext[Side].end() ? 0 : Found->second;
}

std::vector<format::ContextKey> Places::contexts(Version Side,
                                                 PlaceIndex At) const {
  std::vector<format::ContextKey> Keys;
  for (const Chain *Each : All[At].Chains[Side])
    Keys.insert(Keys.end(), Each->Contexts.begin(), Each->Contexts.end());
  return Keys;
}

/// The key of the same frames in the other build; 0 if it lacks one of them.
format::ContextKey Places::rebuild(Version From, format::ContextKey Key) const {
  const Program &Code = Match.program(From);
  std::vector<const KnownContext *> Nodes;
  for (const KnownContext *Node = Code.context(Key);
       Node && Nodes.size() < Code.contexts().size();
       Node = Code.context(Node->Parent))
    Nodes.push_back(Node);
  format::ContextKey Rebuilt = 0;
  for (auto Node = Nodes.rbegin(); Node != Nodes.rend(); ++Node) {
    uint64_t There = Match.translate(From, (*Node)->Site);
    if ((*Node)->Site && !There)
      return 0;
    Rebuilt = format::extendKey(Rebuilt, There, (*Node)->What);
  }
  return Rebuilt;
}

/// Hashes the innermost frames that lie in system headers. These tell apart the
/// contexts of one place.
static uint64_t libraryPath(const Program &Code, format::ContextKey Key) {
  uint64_t Hash = 0;
  for (const Site *Frame : Code.stack(Key)) {
    if (!Frame->inSystemHeader())
      break;
    Hash = format::combine(Hash, hashText(Frame->FunctionName) + Frame->Line);
  }
  return Hash;
}

format::ContextKey Places::translate(Version From,
                                     format::ContextKey Key) const {
  auto [Entry, IsNew] = Translations[From].try_emplace(Key);
  if (!IsNew || Key == 0)
    return Entry->second;
  Version To = other(From);
  format::ContextKey Rebuilt = rebuild(From, Key);
  std::vector<format::ContextKey> Known = contexts(To, of(From, Key));
  if (Known.empty() || of(To, Rebuilt) == of(From, Key))
    return Entry->second = Rebuilt;
  uint64_t Path = libraryPath(Match.program(From), Key);
  for (format::ContextKey Candidate : Known)
    if (libraryPath(Match.program(To), Candidate) == Path)
      return Entry->second = Candidate;
  // No known context has the same library frames. If the other build has shown
  // fewer contexts here, assume that its runs have yet to reach this one.
  bool IsOneOfMany = contexts(From, of(From, Key)).size() > Known.size();
  return Entry->second = Rebuilt && IsOneOfMany ? Rebuilt : Known.front();
}

} // namespace impact
