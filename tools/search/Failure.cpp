#include "search/Failure.h"

#include <algorithm>

namespace impact {

FailureSignature signatureOf(const Program &Code, const Run &Failed) {
  const RunFinding &First = Failed.Findings.front();
  FailureSignature Result{First.Kind, {}};
  // The threads may be anywhere when time runs out, so their places say
  // nothing.
  if (First.Kind == format::FindingKind::Timeout)
    return Result;
  for (format::Party Involved : First.Parties)
    Result.Places.push_back(Code.locate(Failed.key(Involved.Where)));
  std::vector<Location> &Places = Result.Places;
  std::sort(Places.begin(), Places.end());
  Places.erase(std::unique(Places.begin(), Places.end()), Places.end());
  return Result;
}

void checkOutput(Run &Done, std::optional<uint64_t> ReferenceOutput) {
  if (!ReferenceOutput || !Done.Findings.empty() ||
      Done.OutputHash == *ReferenceOutput)
    return;
  Done.Findings.push_back(
      {format::FindingKind::OutputDiffers,
       {},
       "WARNING: Impact: output-differs\n"
       "  The output is not that of the reference run, the search's first.\n"
       "SUMMARY: Impact: output-differs\n",
       static_cast<uint32_t>(Done.Events.size())});
}

} // namespace impact
