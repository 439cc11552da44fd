// Puts together the policy that a run's options and plan ask for.
#ifndef IMPACT_RT_POLICY_PLANNEDPOLICY_H
#define IMPACT_RT_POLICY_PLANNEDPOLICY_H

#include "model/Outside.h"
#include "model/Plan.h"
#include "model/options/Options.h"
#include "policy/Policy.h"

namespace impact::rt {

/// The caller owns the result.
Policy *makePolicy(const OptionSet &Given, const PlanView &Plan,
                   Outside &World);

} // namespace impact::rt

#endif
