// The value of one runtime option, with the type that Options.def gives it.
#ifndef IMPACT_TOOLS_MODEL_SETTING_H
#define IMPACT_TOOLS_MODEL_SETTING_H

#include "rt/model/options/Values.h"

#include <concepts>
#include <optional>
#include <string>
#include <string_view>

namespace impact {

using rt::Detectors;
using rt::Duration;
using rt::MemoryModel;
using rt::PickerKind;
using rt::RunMode;

/// The text that the runtime reads as this value.
std::string spellOption(const std::string &Value);
std::string spellOption(bool Value);
std::string spellOption(uint64_t Value);
std::string spellOption(Duration Value);
std::string spellOption(RunMode Value);
std::string spellOption(PickerKind Value);
std::string spellOption(MemoryModel Value);
std::string spellOption(Detectors Value);

/// These do not report a text that is not valid, because the runtime rejects it
/// with its own message.
void readOption(std::string_view Text, std::string &Value);
void readOption(std::string_view Text, bool &Value);
void readOption(std::string_view Text, uint64_t &Value);
void readOption(std::string_view Text, Duration &Value);
void readOption(std::string_view Text, RunMode &Value);
void readOption(std::string_view Text, PickerKind &Value);
void readOption(std::string_view Text, MemoryModel &Value);
void readOption(std::string_view Text, Detectors &Value);

/// Removes one detector from a list such as "heap+race", and keeps the order of
/// the others.
std::string withoutDetector(std::string_view List, bool Detectors::*Detector);

/// An option that may be unset. It is read and written as a T but stored as
/// text, since replay files and the runtime's messages quote what the user
/// typed: `yes` for 1, or a value that is not valid at all.
template <typename T> class Setting {
public:
  explicit constexpr Setting(const char *Default) : Default(Default) {}

  /// The second condition keeps a string or a number from passing for a bool.
  template <std::convertible_to<T> Given>
  requires(std::same_as<Given, bool> == std::same_as<T, bool>) Setting &
  operator=(Given Value) {
    Spelling = spellOption(static_cast<T>(std::move(Value)));
    return *this;
  }
  void setIfUnset(T Value) {
    if (!isSet())
      *this = std::move(Value);
  }
  void reset() { Spelling.reset(); }

  bool isSet() const { return Spelling.has_value(); }
  /// The runtime's default if the option is unset; T{} if it is not valid.
  T value() const {
    T Value{};
    readOption(text(), Value);
    return Value;
  }

  /// Only for text that comes from the user or a file, or that goes to them.
  void setText(std::string Text) { Spelling = std::move(Text); }
  std::string text() const { return Spelling.value_or(Default); }

private:
  const char *Default;
  std::optional<std::string> Spelling;
};

} // namespace impact

#endif
