// The types of option values. Each has a parseValue overload, which returns
// null, or on failure the words that complete "expected ...".
#ifndef IMPACT_RT_MODEL_OPTIONS_VALUES_H
#define IMPACT_RT_MODEL_OPTIONS_VALUES_H

#include <cstdint>

namespace impact::rt {

enum class RunMode : uint8_t { Native, Serial };
enum class PickerKind : uint8_t { Random, Pct, Pos, Oldest, Newest };

struct Seed {
  uint64_t Value;
};

struct Detectors {
  bool Race, Heap, Misuse, AtomRace, LostUpdate;
};

/// Lasts as long as the process.
using Text = const char *;

const char *parseValue(Text Given, Text &Value);
const char *parseValue(Text Given, bool &Value);
const char *parseValue(Text Given, uint64_t &Value);
const char *parseValue(Text Given, Seed &Value);
const char *parseValue(Text Given, RunMode &Value);
const char *parseValue(Text Given, PickerKind &Value);
const char *parseValue(Text Given, Detectors &Value);

} // namespace impact::rt

#endif
