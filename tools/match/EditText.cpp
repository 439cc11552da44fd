// The words for an edit.
#include "match/Edits.h"

#include "support/Status.h"

namespace impact {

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

static std::string describeSiteEdit(const Edit &Changed) {
  const Site *Before = Changed.OfSite->In[Old],
             *After = Changed.OfSite->In[New];
  if (!After)
    return concat(describeSite(*Before), " in ", Before->FunctionName,
                  ", which was at ", shortLocation(*Before), ", is gone");
  std::string Subject =
      concat(describeSite(*After), " at ", shortLocation(*After));
  switch (Changed.How) {
  case Edit::Added:
    return Subject + " is new";
  case Edit::Reordered:
    return describeNewOrder(*Before, *After);
  case Edit::Renamed:
    return concat(Subject, " was ", describeSite(*Before));
  case Edit::Moved:
    return concat(describeSite(*After), " has moved to ", shortLocation(*After),
                  " from ", shortLocation(*Before));
  default:
    return Subject + " now lies in other loops or branches";
  }
}

std::string describeEdit(const Edit &Changed) {
  if (Changed.OfSite)
    return describeSiteEdit(Changed);
  constexpr const char *Subjects[] = {"the condition", "the assignment",
                                      "the returned value",
                                      "an argument of the call"};
  const char *Subject = Subjects[static_cast<int>(Changed.Statement)];
  Version Side = Changed.How == Edit::Removed ? Old : New;
  const Function &Around = *Changed.Body[Side]->Source;
  std::string Place =
      shortLocation(Location{std::string(Around.File), Changed.Line[Side], ""});
  if (Changed.How == Edit::Removed)
    return concat(Subject, " in ", Around.Name, ", which was at ", Place,
                  ", is gone");
  return concat(Subject, " at ", Place, " in ", Around.Name,
                Changed.How == Edit::Added     ? " is new"
                : Changed.How == Edit::Moved   ? " has moved"
                : Changed.How == Edit::Renamed ? " names other variables"
                                               : " has changed");
}

} // namespace impact
