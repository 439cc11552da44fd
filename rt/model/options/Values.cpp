#include "model/options/Values.h"

#include "impact/format/Hash.h"
#include "platform/System.h"
#include "platform/TextView.h"

#include <cstring>

namespace impact::rt {

template <typename Enum, size_t Count>
static bool parseWord(Text Given, const Text (&Words)[Count], Enum &Value) {
  for (size_t Index = 0; Index < Count; ++Index)
    if (!strcmp(Given, Words[Index])) {
      Value = static_cast<Enum>(Index);
      return true;
    }
  return false;
}

/// Appends a word to a list such as "a, b or c".
static void appendToList(TextBuffer &List, Text Word, size_t Index,
                         size_t Count, Text BeforeLast) {
  List << (Index == 0 ? "" : Index + 1 < Count ? ", " : BeforeLast) << Word;
}

template <typename Enum, size_t Count>
static const char *parseEnum(Text Given, const Text (&Words)[Count],
                             Enum &Value) {
  if (parseWord(Given, Words, Value))
    return nullptr;
  TextBuffer Expected;
  for (size_t Index = 0; Index < Count; ++Index)
    appendToList(Expected, Words[Index], Index, Count, " or ");
  return TextView(Expected.text()).copy();
}

const char *parseValue(Text Given, Text &Value) {
  Value = Given;
  return nullptr;
}

const char *parseValue(Text Given, bool &Value) {
  int Index = 0;
  if (!parseWord(Given, {"0", "1", "false", "true", "no", "yes"}, Index))
    return "0 or 1";
  Value = Index % 2 == 1;
  return nullptr;
}

const char *parseValue(Text Given, uint64_t &Value) {
  uint64_t Number = 0;
  if (!TextView(Given).toNumber(Number))
    return "a whole number from 0 to 2^64-1";
  Value = Number;
  return nullptr;
}

const char *parseValue(Text Given, Seed &Value) {
  if (strcmp(Given, "random") != 0)
    return parseValue(Given, Value.Value);
  // A seed of 30 bits is short enough to type again.
  Value.Value = format::combine(realNow(), systemCall(SYS_getpid)) >> 34;
  return nullptr;
}

const char *parseValue(Text Given, Duration &Value) {
  if (!strcmp(Given, UnlimitedWord))
    Value = UnlimitedTime;
  else if (!readDuration(TextView(Given), Value.Nanoseconds))
    return "a time such as 500us, 5ms or 1s, or unlimited";
  return nullptr;
}

const char *parseValue(Text Given, ExitStatus &Value) {
  uint64_t Number = 0;
  if (parseValue(Given, Number) || Number > UINT8_MAX)
    return "an exit status from 0 to 255";
  Value = Number;
  return nullptr;
}

const char *parseValue(Text Given, RunMode &Value) {
  return parseEnum(Given, ModeWords, Value);
}

const char *parseValue(Text Given, PickerKind &Value) {
  return parseEnum(Given, PickerWords, Value);
}

const char *parseValue(Text Given, MemoryModel &Value) {
  return parseEnum(Given, format::MemoryWords, Value);
}

const char *parseValue(Text Given, Detectors &Value) {
  Value = {};
  bool IsValid = *Given && Given[strlen(Given) - 1] != '+';
  for (TextView Rest(Given); Rest.Size > 0;) {
    TextView Word = Rest.take('+');
    bool IsKnown = Word.is("none");
    for (const DetectorWord &Each : DetectorWords)
      if (Word.is(Each.Word))
        IsKnown = Value.*Each.IsOn = true;
    IsValid &= IsKnown;
  }
  if (IsValid)
    return nullptr;
  constexpr size_t Count = sizeof DetectorWords / sizeof *DetectorWords;
  TextBuffer Expected;
  Expected << "none, or some of ";
  for (size_t Index = 0; Index < Count; ++Index)
    appendToList(Expected, DetectorWords[Index].Word, Index, Count, " and ");
  return TextView((Expected << " joined by +").text()).copy();
}

} // namespace impact::rt
