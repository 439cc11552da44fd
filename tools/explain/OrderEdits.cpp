#include "explain/OrderEdits.h"

#include "support/Status.h"

#include <absl/container/flat_hash_set.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <map>

namespace impact {
namespace {

using format::MemoryOrder;
using format::NamedOrder;
using format::Operation;

auto placeOf(const Site &At) { return std::tie(At.File, At.Line, At.Column); }

/// The frame whose line a user would edit. That is the innermost one outside
/// the standard library, or the caller that passes it the order. Null if it
/// names no order, as a call of shared_ptr's does not.
const Site *namingSite(const std::vector<const Site *> &Frames) {
  const Site *Naming = nullptr;
  for (const Site *Frame : Frames) {
    if (!Naming &&
        format::isInStandardLibrary(std::string(Frame->FunctionName).c_str()))
      continue;
    if (Frame->Order == NamedOrder::None)
      break;
    Naming = Frame;
  }
  return Naming;
}

/// An order that is passed as a variable has been fixed by the time of the
/// operation itself, unless a library call makes that.
MemoryOrder innermostOrder(const std::vector<const Site *> &Frames,
                           NamedOrder Site::*Field, MemoryOrder Otherwise) {
  for (const Site *Frame : Frames)
    if (isStandard(Frame->*Field))
      return orderOf(Frame->*Field);
  return Otherwise;
}

/// 0 for a context that has nothing to do with the run's weak reads; more for
/// one on the same object, and most for a fence, which can stand for several
/// edits.
std::vector<int> rankContexts(const Run &Done) {
  absl::flat_hash_set<uint64_t> Objects;
  for (const format::Event &Each : Done.Events)
    if (format::isWeakRead(Each))
      Objects.insert(Each.Object);
  std::vector<int> Ranks;
  Ranks.reserve(Done.Contexts.size());
  for (const format::Context &Each : Done.Contexts)
    Ranks.push_back(Each.What == format::Action::Fence ? 2 : 0);
  for (const format::Event &Each : Done.Events)
    if (Objects.contains(Each.Object))
      Ranks[Each.Where] = 1;
  return Ranks;
}

const char *nounOf(Operation Kind) {
  switch (Kind) {
  case Operation::AtomicLoad:
    return "load";
  case Operation::AtomicStore:
    return "store";
  case Operation::CompareExchange:
    return "compare-exchange";
  case Operation::Fence:
    return "fence";
  default:
    return "read-modify-write";
  }
}

std::string describeWanted(const OrderEdit &Edit) {
  if (Edit.MakesStrong)
    return "strong";
  MemoryOrder Order = joinOrders(Edit.Order, Edit.Wanted);
  MemoryOrder OnFailure =
      joinOrders(Edit.FailureOrder, withoutRelease(Edit.Wanted));
  std::string Text = concat("`", describe(Order), "`");
  return Edit.Kind == Operation::CompareExchange &&
                 OnFailure != Edit.FailureOrder
             ? concat(Text, " (`", describe(OnFailure), "` if it fails)")
             : Text;
}

} // namespace

std::vector<OrderEdit> strongestEdits(const Program &Code, const Run &Done) {
  std::vector<int> Ranks = rankContexts(Done);
  using Key = std::tuple<std::string_view, uint32_t, uint32_t, bool>;
  std::map<Key, std::pair<int, OrderEdit>> ByPlace;
  auto Add = [&](const OrderEdit &Edit, int Rank) {
    Key Place = std::tuple_cat(placeOf(*Edit.At), std::tuple(Edit.MakesStrong));
    int &Known = ByPlace.try_emplace(Place, Rank, Edit).first->second.first;
    Known = std::max(Known, Rank);
  };
  for (size_t Index = 0; Index < Done.Contexts.size(); ++Index) {
    format::Action What = Done.Contexts[Index].What;
    if (!format::isAtomicAccess(What) && What != format::Action::Fence)
      continue;
    std::vector<const Site *> Frames = Code.stack(Done.key(Index));
    const Site *Naming = namingSite(Frames);
    if (!Naming)
      continue;
    OrderEdit Edit{Naming, Frames[0]->Kind, {}, {}, MemoryOrder::Sequential};
    Edit.Order = innermostOrder(Frames, &Site::Order, MemoryOrder::Relaxed);
    Edit.FailureOrder = Edit.Kind == Operation::CompareExchange
                            ? innermostOrder(Frames, &Site::FailureOrder,
                                             withoutRelease(Edit.Order))
                            : Edit.Order;
    if (Edit.changesOrder())
      Add(Edit, Ranks[Index]);
    if (Frames[0]->isWeakExchange()) {
      Edit.Wanted = MemoryOrder::Relaxed;
      Edit.MakesStrong = true;
      Add(Edit, Ranks[Index]);
    }
  }

  std::vector<OrderEdit> Edits;
  for (int Rank : {0, 1, 2})
    for (const auto &[Place, Ranked] : ByPlace)
      if (Ranked.first == Rank)
        Edits.push_back(Ranked.second);
  return Edits;
}

std::vector<MemoryOrder> lesserOrders(Operation Kind) {
  if (Kind == Operation::AtomicLoad)
    return {MemoryOrder::Acquire};
  if (Kind == Operation::AtomicStore)
    return {MemoryOrder::Release};
  return {MemoryOrder::Acquire, MemoryOrder::Release,
          MemoryOrder::AcquireRelease};
}

std::string spellEdits(const Program &Code,
                       const std::vector<OrderEdit> &Edits) {
  std::map<uint64_t, std::pair<MemoryOrder, bool>> BySite;
  for (const auto &[Id, Each] : Code.sites())
    for (size_t Index = 0;
         Each.Order != NamedOrder::None && Index < Edits.size(); ++Index)
      if (const OrderEdit &Edit = Edits[Index];
          Id == Edit.At->Id ||
          (Each.Line != 0 && placeOf(Each) == placeOf(*Edit.At))) {
        auto &[Order, IsStrong] = BySite[Id];
        Order = joinOrders(Order, Edit.Wanted);
        IsStrong |= Edit.MakesStrong;
      }
  return absl::StrJoin(BySite, "+", [](std::string *Out, const auto &Entry) {
    absl::StrAppendFormat(Out, "%x/%d/%d", Entry.first,
                          static_cast<int>(Entry.second.first),
                          Entry.second.second);
  });
}

std::string describeEdits(std::vector<OrderEdit> Edits) {
  std::sort(Edits.begin(), Edits.end(), [](const auto &One, const auto &Other) {
    return placeOf(*One.At) < placeOf(*Other.At);
  });
  std::vector<std::string> Parts;
  for (const OrderEdit &Edit : Edits) {
    // The column tells apart two operations of a kind on one line.
    auto IsBeside = [&](const OrderEdit &Other) {
      return Other.Kind == Edit.Kind && Other.At->File == Edit.At->File &&
             Other.At->Line == Edit.At->Line &&
             Other.At->Column != Edit.At->Column;
    };
    bool NeedsColumn = std::any_of(Edits.begin(), Edits.end(), IsBeside);
    Parts.push_back(concat("the ", nounOf(Edit.Kind), " at ",
                           shortLocation(*Edit.At),
                           NeedsColumn ? concat(":", Edit.At->Column) : "", " ",
                           describeWanted(Edit)));
  }
  std::string Last = std::move(Parts.back());
  Parts.pop_back();
  return concat("make ", absl::StrJoin(Parts, ", "),
                Parts.empty() ? "" : " and ", Last);
}

} // namespace impact
