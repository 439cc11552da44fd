// Combines the three ways to set the runtime's options: IMPACT_OPTIONS,
// --option, and flags such as --mode. Values are checked later, by the runtime.
#include "cli/CommandLine.h"
#include "cli/Request.h"
#include "model/OptionSyntax.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <filesystem>

namespace impact {

std::vector<OptionDescription> publicRuntimeOptions() {
  std::vector<OptionDescription> Public;
  for (const OptionDescription &Each : runtimeOptions())
    if (!Each.Help.empty())
      Public.push_back(Each);
  return Public;
}

static void setRuntimeOption(const std::string &Name, std::string Value,
                             OptionTexts &Texts, Request &Into) {
  const OptionDescription *Known = findRuntimeOption(Name);
  if (!Known) {
    std::vector<std::string> Names;
    for (const OptionDescription &Each : publicRuntimeOptions())
      Names.emplace_back(Each.Name);
    std::string Hint = suggestName(Name, Names);
    Into.Warnings.push_back(
        concat("the runtime has no option '", Name, "'",
               Hint.empty() ? "; see impact help options" : Hint));
    return;
  }
  // Make paths absolute: a test of a suite, or a later replay, may run in
  // another folder.
  std::error_code Error;
  if (Known->Type == "Text" && std::filesystem::is_regular_file(Value, Error))
    Value = absolutePath(Value);
  else if (Name == "patterns" || Name == "analysers")
    Value = absl::StrJoin(
        absl::StrSplit(Value, '+'), "+", [&](std::string *Out, auto Item) {
          std::string Path(Item);
          *Out += std::filesystem::is_regular_file(Path, Error)
                      ? absolutePath(Path)
                      : Path;
        });
  Texts[Name] = std::move(Value);
}

/// The search reads this option itself, so the runtime may never see its value.
static absl::Status resolveMemoryModel(const std::string &Flag,
                                       RuntimeOptions &Runtime) {
  if (!Flag.empty())
    Runtime.Memory.setText(Flag);
  if (Runtime.Memory.text() != describe(Runtime.Memory.value()))
    return failure("bad value '", Runtime.Memory.text(),
                   "' for option memory: expected one of ",
                   absl::StrJoin(format::MemoryWords, ", "));
  if (Runtime.searchesSerially())
    Runtime.Memory.setIfUnset(MemoryModel::Cpp);
  else if (Runtime.Mode.text() == spellOption(RunMode::Native) &&
           !Flag.empty() && Runtime.Memory.value() != MemoryModel::Sc)
    return failure("--memory ", Flag,
                   " needs serial mode; in native mode, atomics do what this "
                   "processor does");
  return absl::OkStatus();
}

absl::Status resolveRuntimeOptions(Request &Into) {
  auto &Typed = Into.Typed;
  OptionTexts Texts;
  auto Inherited = splitRuntimeOptions(Typed.InheritedOptions);
  if (!Inherited.ok())
    return failure("IMPACT_OPTIONS: ", Inherited.status().message());
  for (const auto &[Name, Value] : *Inherited)
    setRuntimeOption(Name, Value, Texts, Into);
  for (const std::string &Given : Typed.Options) {
    size_t Equals = Given.find('=');
    if (Equals == std::string::npos)
      return failure("--option takes NAME=VALUE, not '", Given, "'");
    setRuntimeOption(Given.substr(0, Equals), Given.substr(Equals + 1), Texts,
                     Into);
  }
  RuntimeOptions &Runtime = Into.Given.Runtime;
  Runtime = RuntimeOptions::fromText(Texts);
  if (!Typed.Detect.empty())
    Runtime.Detect.setText(absl::StrReplaceAll(Typed.Detect, {{",", "+"}}));
  if (!Typed.Mode.empty())
    Runtime.Mode.setText(Typed.Mode);
  if (Into.Takes != Operands::Files) {
    Runtime.Mode.setIfUnset(RunMode::Serial);
    IMPACT_RETURN_IF_ERROR(resolveMemoryModel(Typed.Memory, Runtime));
  }
  if (std::string Seed = Runtime.RandomSeed.text(); Seed != "random") {
    IMPACT_ASSIGN_OR_RETURN(Into.Given.Seed, parseCount("seed", Seed));
  }
  Runtime.RandomSeed.reset();
  return absl::OkStatus();
}

} // namespace impact
