// Reads a text file that an option names.
#ifndef IMPACT_RT_MODEL_OPTIONS_TEXTFILE_H
#define IMPACT_RT_MODEL_OPTIONS_TEXTFILE_H

#include "platform/TextView.h"

namespace impact::rt {

/// UTF-8 with LF line ends, lasting as long as the process. Gives up if the
/// file cannot be read or is not text.
TextView readTextFile(const char *Option, const char *Path);
bool fileExists(const char *Path);

/// Calls `Use(const char *)` for each item of a list joined by +. The path of
/// an existing file is one item, whatever it holds.
template <typename Visitor> void forEachPath(const char *List, Visitor Use) {
  if (fileExists(List))
    return Use(List);
  for (TextView Rest(List); Rest.Size > 0;)
    if (TextView Each = Rest.take('+'); Each.Size > 0)
      Use(Each.copy());
}

} // namespace impact::rt

#endif
