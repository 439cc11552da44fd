// The memory models, as axioms on whole executions. They share nothing with the
// runtime, which builds an execution step by step.
#ifndef IMPACT_AXIOMS_AXIOMS_H
#define IMPACT_AXIOMS_AXIOMS_H

#include "Program.h"

#include <set>

namespace axioms {

std::set<Outcome> allowedOutcomes(const Program &Code, Model Memory);

/// The outcomes that C++ allows when the threads run in program order, and each
/// location's modification order is the order in which its stores ran.
std::set<Outcome> outcomesWithStoresInOrder(const Program &Code);

/// The same program, with every compare-exchange strong.
Program withoutSpuriousFailures(Program Code);

} // namespace axioms

#endif
