#include "model/RuntimeOptions.h"

namespace impact {

/// Calls Visit(name, field) for each option.
static void forEachSetting(auto &Options, auto Visit) {
#define IMPACT_OPTION(Type, Field, Name, Default, Help)                        \
  Visit(Name, Options.Field);
#include "impact/format/Options.def"
#undef IMPACT_OPTION
}

static bool isDelayOption(std::string_view Name) {
  return Name.starts_with("delay") || Name == "block_times";
}

RuntimeOptions RuntimeOptions::fromText(const OptionTexts &Texts) {
  RuntimeOptions Result;
  Result.setFromText(Texts);
  return Result;
}

void RuntimeOptions::setFromText(const OptionTexts &Texts) {
  for (const auto &Given : Texts) {
    bool Known = false;
    forEachSetting(*this, [&](std::string_view Name, auto &Field) {
      if (Name == Given.first) {
        Field.setText(Given.second);
        Known = true;
      }
    });
    if (!Known)
      Unknown[Given.first] = Given.second;
  }
}

OptionTexts RuntimeOptions::toText() const {
  OptionTexts Texts = Unknown;
  forEachSetting(*this, [&](std::string_view Name, const auto &Field) {
    if (Field.isSet())
      Texts.emplace(Name, Field.text());
  });
  return Texts;
}

void RuntimeOptions::overrideWith(const RuntimeOptions &Other) {
  setFromText(Other.toText());
}

bool RuntimeOptions::searchesSerially() const {
  return !Mode.isSet() || Mode.value() == RunMode::Serial;
}

void RuntimeOptions::dropDetector(bool Detectors::*Detector) {
  Detect.setText(withoutDetector(Detect.text(), Detector));
}

void RuntimeOptions::clearIf(bool (*Matches)(std::string_view Name)) {
  forEachSetting(*this, [&](std::string_view Name, auto &Field) {
    if (Matches(Name))
      Field.reset();
  });
  std::erase_if(Unknown, [&](const auto &Each) { return Matches(Each.first); });
}

void RuntimeOptions::clearNoise() {
  clearIf([](std::string_view Name) { return Name.starts_with("noise"); });
}

void RuntimeOptions::clearDelays() { clearIf(isDelayOption); }

RuntimeOptions RuntimeOptions::delays() const {
  RuntimeOptions Result = *this;
  Result.clearIf([](std::string_view Name) { return !isDelayOption(Name); });
  return Result;
}

} // namespace impact
