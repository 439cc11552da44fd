// Source-level names, for reports, of the memory that unoptimised IR refers to.
#ifndef IMPACT_PASS_SITES_VARIABLES_H
#define IMPACT_PASS_SITES_VARIABLES_H

#include "impact/format/SiteTable.h"
#include "ir/Compatibility.h"

#include <string>

namespace impact::pass {

/// "total", "queue.head", "slots[]", "*cursor", or "Queue::head" for a field
/// behind a pointer. Without -g a field is "#2" and a local has no name.
std::string describeAddress(const Value *Address, const DataLayout &Layout);

/// The same, for a load or store of that type.
std::string describeAccess(const Value *Address, const Type *Accessed,
                           const DataLayout &Layout);

/// The variables that the arguments name, joined by commas.
std::string describeArguments(const CallBase &Call, const DataLayout &Layout,
                              format::ArgumentSources &Sources);

/// See format::ArgumentSources::Parameter.
uint8_t forwardedParameter(const Value *Passed);

std::string describeGlobal(const GlobalVariable &Global);

} // namespace impact::pass

#endif
