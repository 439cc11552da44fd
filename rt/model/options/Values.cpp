#include "model/options/Values.h"

#include "impact/format/Hash.h"
#include "platform/System.h"

#include <cstring>

namespace impact::rt {

/// The index of the name that the first `Size` characters spell, or -1.
template <size_t Count>
static int findWord(Text Given, size_t Size, const Text (&Names)[Count]) {
  for (size_t Index = 0; Index < Count; ++Index)
    if (strlen(Names[Index]) == Size && !strncmp(Given, Names[Index], Size))
      return static_cast<int>(Index);
  return -1;
}

template <typename Enum, size_t Count>
static bool parseWord(Text Given, const Text (&Names)[Count], Enum &Value) {
  int Index = findWord(Given, strlen(Given), Names);
  if (Index >= 0)
    Value = static_cast<Enum>(Index);
  return Index >= 0;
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
  do {
    if (*Given < '0' || *Given > '9' ||
        __builtin_mul_overflow(Number, 10, &Number) ||
        __builtin_add_overflow(Number, *Given - '0', &Number))
      return "a whole number from 0 to 2^64-1";
  } while (*++Given);
  Value = Number;
  return nullptr;
}

const char *parseValue(Text Given, Seed &Value) {
  if (strcmp(Given, "random") != 0)
    return parseValue(Given, Value.Value);
  // Short enough to type again.
  Value.Value = format::combine(realNow(), systemCall(SYS_getpid)) >> 34;
  return nullptr;
}

const char *parseValue(Text Given, RunMode &Value) {
  return parseWord(Given, {"native", "serial"}, Value) ? nullptr
                                                       : "native or serial";
}

const char *parseValue(Text Given, PickerKind &Value) {
  return parseWord(Given, {"random", "pct", "pos", "oldest", "newest"}, Value)
             ? nullptr
             : "random, pct, pos, oldest or newest";
}

const char *parseValue(Text Given, Detectors &Value) {
  Value = {};
  bool None = false;
  bool *Fields[] = {&Value.Race,     &Value.Heap,       &Value.Misuse,
                    &Value.AtomRace, &Value.LostUpdate, &None};
  for (;; ++Given) {
    size_t Size = strcspn(Given, "+");
    int Index =
        findWord(Given, Size,
                 {"race", "heap", "misuse", "atomrace", "lost-update", "none"});
    if (Index < 0)
      return "none, or some of race, heap, misuse, atomrace and lost-update "
             "joined by +";
    *Fields[Index] = true;
    Given += Size;
    if (!*Given)
      return nullptr;
  }
}

} // namespace impact::rt
