// Reads the parts of the channel that all processes of a run write: see
// impact/format/Processes.h. Nothing in them is trusted.
#ifndef IMPACT_TOOLS_EXEC_SHAREDEVIDENCE_H
#define IMPACT_TOOLS_EXEC_SHAREDEVIDENCE_H

#include "model/Program.h"

#include <algorithm>

namespace impact {

template <typename Result, typename Element>
void getArray(format::ChannelArray<Element> From, Result &To) {
  To.assign(From.Items, From.Items + std::min(*From.Count, From.Capacity));
}

/// For an array of strings that each end in a NUL.
std::vector<std::string> readNames(format::ChannelArray<char> From);

/// Adds the run's inputs, and the finding of another process. `Done` must have
/// the searched process's evidence already.
void readSharedEvidence(const format::ChannelMemory &From, Program &Known,
                        Run &Done);

} // namespace impact

#endif
