// The memory orders that a site names in the source.
#ifndef IMPACT_PASS_SITES_ORDERS_H
#define IMPACT_PASS_SITES_ORDERS_H

#include "impact/format/SiteTable.h"
#include "ir/Compatibility.h"

namespace impact::pass {

/// See format::SiteRecord.
struct SiteOrders {
  format::NamedOrder Order{}, FailureOrder{};
  bool IsWeakExchange = false;
};

/// Those of an atomic operation or a fence; or those that a call passes to a
/// C++ function whose last parameters have a type called memory_order.
SiteOrders ordersOf(Instruction &I);

} // namespace impact::pass

#endif
