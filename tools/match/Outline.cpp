#include "match/Outline.h"

#include <algorithm>

namespace impact {

uint64_t hashText(std::string_view Text) {
  return format::hashBytes(Text.data(), Text.size());
}

/// Hashes a function's source text. All instantiations of a template have the
/// same hash.
static uint64_t sourceText(const OutlinedFunction &Body) {
  const Function &Source = *Body.Source;
  if (Source.Line == 0)
    return Source.Id;
  uint64_t Hash = format::combine(hashText(Source.File), Source.Line);
  Hash = format::combine(Hash, hashText(Source.Name));
  for (const Site *At : Body.Sites)
    Hash = format::combine(format::combine(Hash, hashText(At->Detail)),
                           uint64_t{At->Line} << 32 | At->Column);
  return Hash;
}

Outline::Outline(const Program &Code) {
  std::vector<const Function *> Own;
  for (const auto &[Id, Source] : Code.functions())
    if (!Source.InSystemHeader)
      Own.push_back(&Source);
  std::sort(Own.begin(), Own.end(), [](const auto *One, const auto *Two) {
    return std::tie(One->File, One->Line, One->Name, One->Id) <
           std::tie(Two->File, Two->Line, Two->Name, Two->Id);
  });

  absl::flat_hash_map<uint64_t, const OutlinedFunction *> ByText;
  for (const Function *Source : Own) {
    OutlinedFunction Body{Source, {}};
    for (uint64_t Id : Source->Sites)
      if (const Site *At = Code.site(Id);
          !isDerived(*At) && !At->inSystemHeader())
        Body.Sites.push_back(At);
    const OutlinedFunction *&First = ByText[sourceText(Body)];
    if (!First)
      First = &Functions.emplace_back(Body);
    ById[Source->Id] = First;
    for (uint32_t Rank = 0; Rank < Body.Sites.size(); ++Rank)
      Entries[Body.Sites[Rank]->Id] = {First->Sites[Rank], Rank};
  }
}

const OutlinedFunction *Outline::function(uint64_t Id) const {
  auto Found = ById.find(Id);
  return Found == ById.end() ? nullptr : Found->second;
}

const Outline::Entry *Outline::entry(uint64_t SiteId) const {
  auto Found = Entries.find(SiteId);
  return Found == Entries.end() ? nullptr : &Found->second;
}

/// Without -g a field is named by its number, as in "queue.#2". That number
/// changes when other fields are added, so the hash leaves it out.
static uint64_t hashWithoutFieldNumbers(std::string_view Text) {
  uint64_t Hash = 0;
  bool InNumber = false;
  for (char Letter : Text) {
    InNumber = Letter == '#' || (InNumber && Letter >= '0' && Letter <= '9');
    if (!InNumber)
      Hash = format::combine(Hash, Letter);
  }
  return Hash;
}

uint64_t Outline::label(const Site &At, bool Exact) const {
  uint64_t Subject = 0;
  if (const OutlinedFunction *Callee = function(At.Callee))
    Subject = Callee->Partner ? Callee->PairName
              : Exact         ? hashText(At.Detail)
                              : 0;
  else if (Exact || (isCall(At) && At.Callee != 0))
    Subject = hashWithoutFieldNumbers(At.Detail);
  uint64_t Label = format::combine(static_cast<uint64_t>(At.Kind), Subject);
  return Exact ? format::combine(Label, hashWithoutFieldNumbers(At.Arguments))
               : Label;
}

} // namespace impact
