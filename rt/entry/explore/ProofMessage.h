// What impact::explore prints at the end of an exhaustive search.
#ifndef IMPACT_RT_ENTRY_EXPLORE_PROOFMESSAGE_H
#define IMPACT_RT_ENTRY_EXPLORE_PROOFMESSAGE_H

#include "platform/TextBuffer.h"
#include "policy/search/exhaustive/ExhaustiveStatus.h"

namespace impact::rt {

void describeProof(TextBuffer &Out, const search::ExhaustiveStatus &Ended,
                   format::MemoryModel Memory);

} // namespace impact::rt

#endif
