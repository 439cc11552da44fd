// A finding in any process of a driver's run is the run's finding. Only the
// searched process writes evidence, so the others send theirs by this way.
#ifndef IMPACT_RT_OBSERVE_REPORT_FORWARD_H
#define IMPACT_RT_OBSERVE_REPORT_FORWARD_H

#include "observe/report/Report.h"

namespace impact::rt {

/// Whether this is the child of one of GoogleTest's death tests. The test
/// expects it to fail, and checks all that it prints.
bool isInDeathTest();

/// Whether findings go to forwardFinding().
bool forwardsFindings();
/// Does nothing if some process of the run has done so already.
void forwardFinding(const Report &Made, const char *Whole);

} // namespace impact::rt

#endif
