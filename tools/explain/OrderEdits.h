// Edits of the source that make an atomic operation or a fence stronger.
#ifndef IMPACT_TOOLS_EXPLAIN_ORDEREDITS_H
#define IMPACT_TOOLS_EXPLAIN_ORDEREDITS_H

#include "model/Program.h"

namespace impact {

struct OrderEdit {
  /// Where the source names the order. A template has one site for each of its
  /// instantiations, and this stands for them all.
  const Site *At;
  /// An atomic operation or a fence.
  format::Operation Kind;
  /// As they are now. For all but a compare-exchange, the two are the same.
  format::MemoryOrder Order, FailureOrder;
  /// The least order that it is to have.
  format::MemoryOrder Wanted;
  /// The edit is from the weak compare-exchange to the strong one instead.
  bool MakesStrong = false;

  bool changesOrder() const {
    return joinOrders(Order, Wanted) != Order ||
           joinOrders(FailureOrder, withoutRelease(Wanted)) != FailureOrder;
  }
};

/// An edit for each operation of the run that could be stronger, to the
/// strongest that it can be. Those nearest to the run's weak reads come last.
std::vector<OrderEdit> strongestEdits(const Program &Code, const Run &Done);

/// The orders below seq_cst that such an operation can have, weakest first.
std::vector<format::MemoryOrder> lesserOrders(format::Operation Kind);

/// The value of the runtime's option `strengthen`.
std::string spellEdits(const Program &Code,
                       const std::vector<OrderEdit> &Edits);

/// "make the store at queue.h:41 `seq_cst`".
std::string describeEdits(std::vector<OrderEdit> Edits);

} // namespace impact

#endif
