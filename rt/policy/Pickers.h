// The pickers that the option `picker` names.
#ifndef IMPACT_RT_POLICY_PICKERS_H
#define IMPACT_RT_POLICY_PICKERS_H

#include "policy/Picker.h"

namespace impact::rt {

/// The caller owns the result.
Picker *makePicker(const OptionSet &Given);

} // namespace impact::rt

#endif
