#include "model/Setting.h"

#include "platform/TextView.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <vector>

namespace impact {
namespace {

using rt::DetectorWords;
using rt::ModeWords;
using rt::PickerWords;

template <typename Enum>
void readWord(std::string_view Text, const auto &Words, Enum &Value) {
  auto Found = std::find(std::begin(Words), std::end(Words), Text);
  if (Found != std::end(Words))
    Value = static_cast<Enum>(Found - std::begin(Words));
}

std::vector<std::string> splitDetectors(std::string_view List) {
  return absl::StrSplit(std::string(List), '+');
}

std::string joinDetectors(const std::vector<std::string> &Words) {
  return Words.empty() ? "none" : absl::StrJoin(Words, "+");
}

} // namespace

std::string spellOption(const std::string &Value) { return Value; }
std::string spellOption(bool Value) { return Value ? "1" : "0"; }
std::string spellOption(uint64_t Value) { return std::to_string(Value); }

std::string spellOption(Duration Value) {
  uint64_t Amount = Value.Nanoseconds;
  if (Amount == rt::UnlimitedTime.Nanoseconds)
    return rt::UnlimitedWord;
  for (const char *Unit : {"ns", "us", "ms"}) {
    if (Amount % 1000 != 0)
      return std::to_string(Amount) + Unit;
    Amount /= 1000;
  }
  return std::to_string(Amount) + "s";
}

std::string spellOption(RunMode Value) {
  return ModeWords[static_cast<size_t>(Value)];
}

std::string spellOption(PickerKind Value) {
  return PickerWords[static_cast<size_t>(Value)];
}

std::string spellOption(MemoryModel Value) { return describe(Value); }

std::string spellOption(Detectors Value) {
  std::vector<std::string> Words;
  for (auto [Word, Detector] : DetectorWords)
    if (Value.*Detector)
      Words.emplace_back(Word);
  return joinDetectors(Words);
}

void readOption(std::string_view Text, std::string &Value) { Value = Text; }

void readOption(std::string_view Text, bool &Value) {
  if (Text == "1" || Text == "true" || Text == "yes")
    Value = true;
  else if (Text == "0" || Text == "false" || Text == "no")
    Value = false;
}

void readOption(std::string_view Text, uint64_t &Value) {
  if (uint64_t Number = 0; absl::SimpleAtoi(std::string(Text), &Number))
    Value = Number;
}

void readOption(std::string_view Text, Duration &Value) {
  if (Text == rt::UnlimitedWord)
    Value = rt::UnlimitedTime;
  else
    rt::readDuration({Text.data(), Text.size()}, Value.Nanoseconds);
}

void readOption(std::string_view Text, RunMode &Value) {
  readWord(Text, ModeWords, Value);
}

void readOption(std::string_view Text, PickerKind &Value) {
  readWord(Text, PickerWords, Value);
}

void readOption(std::string_view Text, MemoryModel &Value) {
  readWord(Text, format::MemoryWords, Value);
}

void readOption(std::string_view Text, Detectors &Value) {
  std::vector<std::string> Words = splitDetectors(Text);
  for (auto [Word, Detector] : DetectorWords)
    Value.*Detector = std::count(Words.begin(), Words.end(), Word) != 0;
}

std::string withoutDetector(std::string_view List, bool Detectors::*Detector) {
  std::vector<std::string> Words = splitDetectors(List);
  for (auto [Word, Each] : DetectorWords)
    if (Each == Detector)
      std::erase(Words, Word);
  return joinDetectors(Words);
}

} // namespace impact
