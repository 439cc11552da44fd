#ifndef IMPACT_TOOLS_REPORT_MARKUP_H
#define IMPACT_TOOLS_REPORT_MARKUP_H

#include "support/Text.h"

#include <absl/strings/str_replace.h>

namespace impact {

/// For the text and the quoted attributes of XML and HTML.
inline std::string escapeMarkup(std::string_view Bytes) {
  return absl::StrReplaceAll(
      printable(Bytes),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

} // namespace impact

#endif
