// The runtime's options, generated from Options.def.
#ifndef IMPACT_RT_MODEL_OPTIONS_OPTIONS_H
#define IMPACT_RT_MODEL_OPTIONS_OPTIONS_H

#include "model/options/Values.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

struct OptionSet {
#define IMPACT_OPTION(Type, Field, Name, Default, Help) Type Field;
#include "impact/format/Options.def"
#undef IMPACT_OPTION
};

/// Written before the run starts, and only read from then on.
extern OptionSet Options;

void setDefaults(OptionSet &Set);

/// Applies text in the syntax of TSAN_OPTIONS. An unknown name adds a line to
/// `Messages`; a bad value does too, and makes the result false.
bool parseOptions(const char *Source, size_t Size, OptionSet &Set,
                  TextBuffer &Messages);

void describeOptions(TextBuffer &Out);

} // namespace impact::rt

#endif
