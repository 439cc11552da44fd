#include "support/Warnings.h"

#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <unistd.h>

#include <set>

namespace impact {

void warnOnce(const std::string &Text) {
  static std::set<std::string> Printed;
  if (!Printed.insert(Text).second)
    return;
  // On a terminal the warning replaces the line that shows the progress.
  writeAll(STDERR_FILENO, concat(isatty(STDERR_FILENO) ? "\r\033[K" : "",
                                 "impact: warning: ", printable(Text), "\n"));
}

} // namespace impact
