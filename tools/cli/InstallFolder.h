// Finds Impact's own files.
#ifndef IMPACT_TOOLS_CLI_INSTALLFOLDER_H
#define IMPACT_TOOLS_CLI_INSTALLFOLDER_H

#include <string>

namespace impact {

/// The folder of the `impact` that is running, where its compilers are too.
std::string installedBinFolder();

} // namespace impact

#endif
