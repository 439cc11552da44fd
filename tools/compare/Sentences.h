// Describes behaviours in words, for reports and for files of accepted
// behaviours.
#ifndef IMPACT_TOOLS_COMPARE_SENTENCES_H
#define IMPACT_TOOLS_COMPARE_SENTENCES_H

#include "compare/Difference.h"

namespace impact {

/// The variable or expression that the event is about; may be empty.
std::string objectOf(const Program &Code, format::ContextKey Key);
/// Appends #0, #1, ... in order of address to objects that share a name, such
/// as the elements of an array.
std::map<uint64_t, std::string>
numberDuplicateNames(std::map<uint64_t, std::string> ByAddress);

/// One plain sentence: what can now happen, or no longer can.
std::string describeCandidate(const Places &Map, const Candidate &Found);
/// The source line of each thread involved, starting with the affected thread.
std::vector<Location> locateCandidate(const Places &Map,
                                      const Candidate &Found);
/// The line that accepts this behaviour in a file for --accepted. It has no
/// line numbers, so it stays valid through unrelated edits.
std::string acceptanceLine(const Places &Map, const Candidate &Found);

} // namespace impact

#endif
