// The types of option values. Each has a parseValue overload, which returns
// null, or on failure the words that complete "expected ...".
#ifndef IMPACT_RT_MODEL_OPTIONS_VALUES_H
#define IMPACT_RT_MODEL_OPTIONS_VALUES_H

#include "impact/format/Memory.h"

#include <cstddef>
#include <cstdint>

namespace impact::rt {

// Each list of words is in the order of its enumerators.

enum class RunMode : uint8_t { Native, Serial };
inline constexpr const char *ModeWords[] = {"native", "serial"};

/// See policy/Pickers.cpp. The tokens of impact::explore hold these numbers, so
/// add a new one at the end.
enum class PickerKind : uint8_t { Random, Pct, Pos, Oldest, Newest };
inline constexpr const char *PickerWords[] = {"random", "pct", "pos", "oldest",
                                              "newest"};
inline constexpr size_t PickerCount = sizeof PickerWords / sizeof *PickerWords;

using format::MemoryModel;

struct Seed {
  uint64_t Value;
};

struct Duration {
  uint64_t Nanoseconds;
};
inline constexpr Duration UnlimitedTime{UINT64_MAX};
inline constexpr char UnlimitedWord[] = "unlimited";

/// The kernel keeps only the low eight bits of an exit status.
using ExitStatus = uint8_t;

struct Detectors {
  bool Race, Heap, Misuse, AtomRace, LostUpdate, SignalUnsafe, ThreadLeak;
};
struct DetectorWord {
  const char *Word;
  bool Detectors::*IsOn;
};
inline constexpr DetectorWord DetectorWords[] = {
    {"race", &Detectors::Race},
    {"heap", &Detectors::Heap},
    {"misuse", &Detectors::Misuse},
    {"atomrace", &Detectors::AtomRace},
    {"lost-update", &Detectors::LostUpdate},
    {"signal-unsafe", &Detectors::SignalUnsafe},
    {"thread-leak", &Detectors::ThreadLeak},
};

/// Lasts as long as the process.
using Text = const char *;

const char *parseValue(Text Given, Text &Value);
const char *parseValue(Text Given, bool &Value);
const char *parseValue(Text Given, uint64_t &Value);
const char *parseValue(Text Given, Seed &Value);
const char *parseValue(Text Given, Duration &Value);
const char *parseValue(Text Given, ExitStatus &Value);
const char *parseValue(Text Given, RunMode &Value);
const char *parseValue(Text Given, PickerKind &Value);
const char *parseValue(Text Given, MemoryModel &Value);
const char *parseValue(Text Given, Detectors &Value);

} // namespace impact::rt

#endif
