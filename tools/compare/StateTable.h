// Shows the global states of a run as a table.
#ifndef IMPACT_TOOLS_COMPARE_STATETABLE_H
#define IMPACT_TOOLS_COMPARE_STATETABLE_H

#include "model/Program.h"
#include "report/Report.h"

namespace impact {

/// A table of `Count` consecutive global states of a run. It ends with the
/// state at index `Last`, or with the run's last state.
Table stateTable(const Program &Code, const Run &Done, std::string Title,
                 size_t Count, size_t Last = SIZE_MAX);

} // namespace impact

#endif
