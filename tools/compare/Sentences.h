// Behaviours in words.
#ifndef IMPACT_TOOLS_COMPARE_SENTENCES_H
#define IMPACT_TOOLS_COMPARE_SENTENCES_H

#include "compare/Difference.h"

namespace impact {

/// "pool.c:31".
std::string shortLocation(const Location &At);
/// The variable or expression that the event is about; may be empty.
std::string objectOf(const Program &Code, format::ContextKey Key);
/// Numbers by address those with one name, such as the elements of an array.
std::map<uint64_t, std::string>
numberNamesakes(std::map<uint64_t, std::string> ByAddress);

/// One plain sentence: what can now happen, or no longer can.
std::string describeCandidate(const Places &Map, const Candidate &Found);
/// One for each thread involved, the one that is affected first.
std::vector<Location> locateCandidate(const Places &Map,
                                      const Candidate &Found);
/// Names it without line numbers, so that it lasts through other edits.
std::string acceptanceLine(const Places &Map, const Candidate &Found);

} // namespace impact

#endif
