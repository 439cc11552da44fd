#include "sites/Orders.h"

#include "ir/Atomics.h"
#include "ir/Names.h"

#include <llvm/Demangle/Demangle.h>

#include <cstdlib>

namespace impact::pass {
namespace {

using format::MemoryOrder;
using format::NamedOrder;

NamedOrder namedOrder(const Value *Given, bool IsStandard = true) {
  const auto *Number = dyn_cast<ConstantInt>(Given);
  auto First = uint8_t(IsStandard ? format::nameOrder(MemoryOrder::Relaxed)
                                  : NamedOrder::FirstForeign);
  auto Last = IsStandard ? uint8_t(format::nameOrder(MemoryOrder::Sequential))
                         : uint8_t{UINT8_MAX};
  return Number && Number->getValue().ule(Last - First)
             ? NamedOrder(First + Number->getZExtValue())
             : NamedOrder::Variable;
}

/// The types of a C++ function's parameters, joined by commas; or "".
std::string parameterTypes(StringRef Symbol) {
  // The demangler keeps pointers into the name.
  std::string Mangled = Symbol.str();
  ItaniumPartialDemangler Demangler;
  if (Demangler.partialDemangle(Mangled.c_str()) || !Demangler.isFunction())
    return "";
  char *Text = Demangler.getFunctionParameters(nullptr, nullptr);
  std::string Types = StringRef(Text ? Text : "").trim("()").str();
  std::free(Text);
  return Types;
}

SiteOrders ordersPassed(const CallBase &Call) {
  const Function *Callee = directCallee(Call);
  if (!Callee || !Callee->getName().contains("memory_order"))
    return {};
  std::string Types = parameterTypes(Callee->getName());
  SmallVector<StringRef, 4> Parameters;
  StringRef(Types).split(Parameters, ", ");
  SiteOrders Found;
  for (unsigned Index = Call.arg_size();
       Index-- > 0 && !Parameters.empty() &&
       endsWith(Parameters.back(), "memory_order");) {
    Found.FailureOrder = Found.Order;
    Found.Order = namedOrder(Call.getArgOperand(Index),
                             startsWith(Parameters.pop_back_val(), "std::"));
  }
  Found.IsWeakExchange = Callee->getName().contains("compare_exchange_weak");
  return Found;
}

} // namespace

SiteOrders ordersOf(Instruction &I) {
  if (std::optional<AtomicAccess> Atomic = atomicAccess(I))
    return {namedOrder(Atomic->Order),
            Atomic->MayFail ? namedOrder(Atomic->FailureOrder)
                            : NamedOrder::None,
            Atomic->IsWeak};
  if (std::optional<MemoryOrder> Fence = fenceOrder(I))
    return {format::nameOrder(*Fence)};
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call ? ordersPassed(*Call) : SiteOrders{};
}

} // namespace impact::pass
