// The runtime's options, generated from Options.def.
#ifndef IMPACT_RT_MODEL_OPTIONS_OPTIONS_H
#define IMPACT_RT_MODEL_OPTIONS_OPTIONS_H

#include "model/options/Values.h"
#include "platform/FunctionRef.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

struct OptionSet {
#define IMPACT_OPTION(Type, Field, Name, Default, Help) Type Field;
#include "impact/format/Options.def"
#undef IMPACT_OPTION

  /// In nanoseconds. The option early_timeouts lifts the limit.
  uint64_t effectiveMaxDelay() const {
    return (EarlyTimeouts ? UnlimitedTime : MaxDelay).Nanoseconds;
  }
};

/// Written before the run starts, and only read from then on.
extern OptionSet Options;

void setDefaults(OptionSet &Set);

/// Calls `Use` with each name and value of a text in the syntax of
/// TSAN_OPTIONS, for as long as it returns true. An error in the syntax goes to
/// `Messages`.
bool forEachOption(const char *Source, size_t Size, TextBuffer &Messages,
                   FunctionRef<bool(const char *Name, Text Value)> Use);
/// As parseOptions(), for one option.
bool applyOption(const char *Name, Text Value, OptionSet &Set,
                 TextBuffer &Messages);

/// Applies text in the syntax of TSAN_OPTIONS. An unknown name adds a line to
/// `Messages`; a bad value does too, and makes the result false.
bool parseOptions(const char *Source, size_t Size, OptionSet &Set,
                  TextBuffer &Messages);

/// Gives up with the message that one of the functions above has left. `Origin`
/// is where the text came from, or null.
[[noreturn]] void refuseOptions(const char *Origin, const TextBuffer &Messages);

void describeOptions(TextBuffer &Out);

} // namespace impact::rt

#endif
