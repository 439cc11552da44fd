// The options that the driver gives to the runtime for one run.
#ifndef IMPACT_TOOLS_MODEL_RUNTIMEOPTIONS_H
#define IMPACT_TOOLS_MODEL_RUNTIMEOPTIONS_H

#include "model/OptionSyntax.h"
#include "model/Setting.h"

namespace impact {

/// Has one field for each line of Options.def, such as
/// `Setting<PickerKind> Picker`. Only those that are set reach the runtime.
class RuntimeOptions {
  // What the driver uses for these types of Options.def.
  using Text = std::string;
  using Seed = uint64_t;
  using ExitStatus = uint64_t;

public:
#define IMPACT_OPTION(Type, Field, Name, Default, Help)                        \
  Setting<Type> Field{Default};
#include "impact/format/Options.def"
#undef IMPACT_OPTION

  /// Names that this release does not know are kept, and toText gives them
  /// back: a replay file may come from another release.
  static RuntimeOptions fromText(const OptionTexts &Texts);
  OptionTexts toText() const;

  /// Takes every option that is set in `Other`.
  void overrideWith(const RuntimeOptions &Other);

  /// An unset mode counts as serial, which is the default of a search. The
  /// runtime's own default, and so Mode.value(), is native.
  bool searchesSerially() const;
  void dropDetector(bool Detectors::*Detector);

  /// Unsets `noise` and every `noise_*`.
  void clearNoise();
  /// Unsets `delay`, every `delay_*`, and `block_times`.
  void clearDelays();
  /// Only the options that clearDelays would unset.
  RuntimeOptions delays() const;

private:
  void setFromText(const OptionTexts &Texts);
  void clearIf(bool (*Matches)(std::string_view Name));

  OptionTexts Unknown;
};

} // namespace impact

#endif
