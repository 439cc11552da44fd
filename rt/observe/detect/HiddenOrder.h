// Recognises synchronisation that the vector clocks miss, because it happens in
// uninstrumented code of the C++ libraries or the dynamic loader.
#ifndef IMPACT_RT_OBSERVE_DETECT_HIDDENORDER_H
#define IMPACT_RT_OBSERVE_DETECT_HIDDENORDER_H

#include "model/Contexts.h"

namespace impact::rt {

/// Whether the context lies inside a call that drops a reference whose count is
/// changed by uninstrumented code: the C++ library's, the loader's, or any that
/// uses shared_ptr.
bool dropsHiddenReference(ContextIndex Where);

} // namespace impact::rt

#endif
