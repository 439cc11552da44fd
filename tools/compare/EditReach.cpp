#include "compare/EditReach.h"

#include "support/Status.h"

#include <absl/strings/str_split.h>

namespace impact {
namespace {

using format::NamedOrder;
using format::Operation;

bool weakensOrder(const MatchedSite &Changed) {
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

EditReach::Effect effectOf(const Site &At) {
  switch (At.Kind) {
  case Operation::Load:
    return EditReach::Reads;
  case Operation::Store:
  case Operation::MemoryIntrinsic:
    return EditReach::Writes;
  case Operation::Call:
    return At.Order != NamedOrder::None ||
                   At.Detail.find("atomic") != std::string_view::npos
               ? EditReach::Synchronises
           : At.Detail == "free" || At.Detail.starts_with("operator delete")
               ? EditReach::Writes
               : EditReach::None;
  default:
    return EditReach::Synchronises;
  }
}

/// Adds what the site does, and what the functions that it calls do.
void addSite(const Outline &Code, const Site &At, int Depth, EditReach &Into) {
  // Enough for a helper that calls a wrapper. Further down, nearly every call
  // reaches a lock.
  constexpr int DeepestCall = 2;
  Into.Strongest = std::max(Into.Strongest, effectOf(At));
  for (absl::string_view Name :
       absl::StrSplit(toAbsl(isCall(At) ? At.Arguments : At.Detail), ','))
    if (std::string Key = variableKey({Name.data(), Name.size()}); !Key.empty())
      (Depth == 0 ? Into.Variables : Into.ThroughCalls).insert(Key);
  if (const OutlinedFunction *Callee = Code.function(At.Callee);
      Callee && Depth < DeepestCall)
    for (const Site *Inner : Callee->Sites)
      addSite(Code, *Inner, Depth + 1, Into);
}

/// Adds the sites on the statement's line and, for a condition, those that it
/// decides on: the ones after it that are nested more deeply.
void addStatement(const Outline &Code, const Edit &Changed, Version Side,
                  EditReach &Into) {
  bool Decides = Changed.Statement == format::StatementKind::Condition;
  std::optional<size_t> Depth;
  for (const Site *At : Changed.Body[Side]->Sites) {
    if (At->Line < Changed.Line[Side])
      continue;
    if (At->Line > Changed.Line[Side]) {
      Depth = Depth.value_or(At->Nesting.size());
      if (!Decides || *Depth == 0 || At->Nesting.size() < *Depth)
        break;
    }
    addSite(Code, *At, 0, Into);
  }
}

} // namespace

std::string variableKey(std::string_view Name) {
  // Without debug types a field has only a number, which needs its class.
  if (size_t Field = Name.find_last_of(":.");
      Field != std::string_view::npos &&
      Name.find('#') == std::string_view::npos)
    Name.remove_prefix(Field + 1);
  std::string Key(Name);
  std::erase_if(
      Key, [](char Each) { return Each == '*' || Each == '[' || Each == ']'; });
  return Key == "this" ? "" : Key;
}

EditReach reachOf(const SiteMatch &Match, const Edit &Changed) {
  EditReach Reach;
  for (Version Side : BothVersions) {
    bool IsThere = Changed.How != (Side == New ? Edit::Removed : Edit::Added);
    if (IsThere && Changed.OfSite)
      addSite(Match.outline(Side), *Changed.OfSite->In[Side], 0, Reach);
    else if (IsThere)
      addStatement(Match.outline(Side), Changed, Side, Reach);
  }
  if (Changed.OfSite)
    Reach.WeakensOrder = weakensOrder(*Changed.OfSite);
  else
    // A condition may also return, or leave a loop, which no site shows.
    Reach.Strongest = std::max(
        Reach.Strongest, Changed.Statement == format::StatementKind::Condition
                             ? EditReach::Writes
                             : EditReach::Computes);
  return Reach;
}

} // namespace impact
