#include "compare/Blame.h"

#include "compare/Sentences.h"
#include "constraints/Sources.h"
#include "support/Status.h"

#include <absl/strings/ascii.h>

namespace impact {

using format::NamedOrder;

// The edit with the lowest cost is blamed. One line of source between the edit
// and the event costs 1, and the other costs are on that scale.
static constexpr int OtherFunction = 100, FarthestLine = 30, PerCaller = 5;
static constexpr int NoSynchronisation = 40, NeverRan = 200, MerelyRenamed = 25,
                     ImplicitCall = 4;

std::string describeSite(const Site &At) {
  using format::Operation;
  if (isCall(At))
    return concat("the call ",
                  At.Detail.empty() ? "through a pointer" : At.Detail, "(",
                  At.Arguments, ")");
  const char *Kind = At.Kind == Operation::Load              ? "read"
                     : At.Kind == Operation::Store           ? "write"
                     : At.Kind == Operation::Fence           ? "fence"
                     : At.Kind == Operation::MemoryIntrinsic ? "block copy"
                                                             : "atomic access";
  return At.Detail.empty() ? concat("the ", Kind)
                           : concat("the ", Kind, " of `", At.Detail, "`");
}

/// Whether the edit may let an atomic do more than it could.
static bool weakensOrder(const MatchedSite &Changed) {
  const Site *Before = Changed.In[Old], *After = Changed.In[New];
  if (!Before || !After)
    return Before ? isFence(*Before) : After->Order != NamedOrder::None;
  auto MayBeWeaker = [](NamedOrder Now, NamedOrder Then) {
    return Now != Then &&
           (!isStandard(Now) || !isStandard(Then) ||
            joinOrders(orderOf(Now), orderOf(Then)) != orderOf(Now));
  };
  return Changed.HasOtherOrder &&
         (MayBeWeaker(After->Order, Before->Order) ||
          MayBeWeaker(After->FailureOrder, Before->FailureOrder) ||
          After->isWeakExchange() > Before->isWeakExchange());
}

Blame::Blame(const Places &Map) : Match(Map.match()) {
  absl::flat_hash_map<const Site *, bool> Synchronises;
  for (PlaceIndex At = 1; At < Map.size(); ++At)
    for (Version Side : BothVersions)
      for (const Chain *Each : Map[At].Chains[Side])
        for (const ChainFrame &Frame : Each->Frames)
          Synchronises[Frame.At] |= !format::isPlainAccess(Each->What) &&
                                    Each->What != format::Action::Allocate;

  for (const MatchedSite &Changed : Match.sites()) {
    if (!Changed.isEdit())
      continue;
    int Cost = NeverRan;
    for (const Site *At : Changed.In)
      if (auto Ran = Synchronises.find(At); Ran != Synchronises.end())
        Cost =
            std::min(Cost, (Ran->second ? 0 : NoSynchronisation) +
                               (At->Detail.find('~') != std::string_view::npos
                                    ? ImplicitCall
                                    : 0));
    if (Changed.Change == SiteChange::Kept && !Changed.Renested &&
        !weakensOrder(Changed))
      Cost += MerelyRenamed;
    Edits.push_back({&Changed, Cost});
  }
}

int Blame::distance(const MatchedSite &Changed, Version Side,
                    format::ContextKey Key) const {
  int Nearest = OtherFunction, Callers = 0;
  for (const Site *Frame : Match.program(Side).stack(Key)) {
    const OutlinedFunction *Body =
        Match.outline(Side).function(Frame->Function);
    if (!Body)
      continue;
    const MatchedSite *Here = Match.find(Side, Frame->Id);
    for (Version In : BothVersions) {
      const Site *Edited = Changed.In[In];
      if (!Edited || Match.outline(In).function(Edited->Function) !=
                         (In == Side ? Body : Body->Partner))
        continue;
      uint32_t Line = Here && Here->In[In] ? Here->In[In]->Line : Frame->Line;
      int Lines = std::abs(static_cast<int>(Line - Edited->Line));
      Nearest = std::min(Nearest,
                         std::min(Lines, FarthestLine) + Callers * PerCaller);
    }
    ++Callers;
  }
  return Nearest;
}

/// Such as "`acq_rel`/`relaxed`"; empty if the orders are not the standard's.
static std::string describeOrders(const Site &At) {
  if (!isStandard(At.Order))
    return "";
  return concat(At.isWeakExchange() ? "weak, " : "", "`",
                describe(orderOf(At.Order)), "`",
                isStandard(At.FailureOrder)
                    ? concat("/`", describe(orderOf(At.FailureOrder)), "`")
                    : "");
}

static std::string describeNewOrder(const Site &Before, const Site &After) {
  std::string Then = describeOrders(Before), Now = describeOrders(After);
  return concat(describeSite(After), " at ", shortLocation(After),
                Then.empty() || Now.empty()
                    ? " has another memory order"
                    : concat(" is now ", Now, ", and was ", Then));
}

static std::string describeEdit(const MatchedSite &Changed) {
  const Site *Before = Changed.In[Old], *After = Changed.In[New];
  if (!Before)
    return concat(describeSite(*After), " at ", shortLocation(*After),
                  " is new");
  if (!After)
    return concat(describeSite(*Before), " in ", Before->FunctionName,
                  ", which was at ", shortLocation(*Before), ", is gone");
  if (Changed.HasOtherOrder)
    return describeNewOrder(*Before, *After);
  if (Changed.Renamed)
    return concat(describeSite(*After), " at ", shortLocation(*After), " was ",
                  describeSite(*Before));
  if (Changed.Change == SiteChange::Moved)
    return concat(describeSite(*After), " has moved to ", shortLocation(*After),
                  " from ", shortLocation(*Before));
  return concat(describeSite(*After), " at ", shortLocation(*After),
                " now lies in other loops or branches");
}

std::string Blame::causeOfFailure(std::vector<format::ContextKey> Involved,
                                  const Run &Failed) const {
  for (format::ContextIndex Where : contextsOfWeakReads(Failed.Events))
    Involved.push_back(Failed.key(Where));
  return likeliestEdit(New, Involved, Failed.hasWeakReads());
}

std::string
Blame::likeliestEdit(Version Side,
                     const std::vector<format::ContextKey> &Involved,
                     bool NeedsWeakReads) const {
  const MatchedSite *Likeliest = nullptr;
  int Least = INT_MAX;
  for (const Edit &Each : Edits) {
    int Nearest = OtherFunction;
    for (format::ContextKey Key : Involved)
      Nearest = std::min(Nearest, distance(*Each.Changed, Side, Key));
    if (NeedsWeakReads && Each.Cost < NeverRan && weakensOrder(*Each.Changed))
      Nearest -= 2 * OtherFunction;
    if (Each.Cost + Nearest < Least) {
      Least = Each.Cost + Nearest;
      Likeliest = Each.Changed;
    }
  }
  if (!Likeliest || Least >= NeverRan + OtherFunction)
    return "No call or shared access that ran was edited; look for a changed "
           "constant, condition or library.";
  std::string Text = describeEdit(*Likeliest);
  Text[0] = absl::ascii_toupper(Text[0]);
  return Text + ".";
}

} // namespace impact
