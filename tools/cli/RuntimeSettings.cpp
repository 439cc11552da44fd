// Joins the three ways to set the runtime's options. The runtime checks values.
#include "cli/CommandLine.h"
#include "cli/Request.h"
#include "model/RuntimeOptions.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <filesystem>

namespace impact {

static void setRuntimeOption(const std::string &Name, std::string Value,
                             Request &Into) {
  const RuntimeOption *Known = findRuntimeOption(Name);
  if (!Known) {
    std::vector<std::string> Names;
    for (const RuntimeOption &Each : runtimeOptions())
      if (!Each.Help.empty())
        Names.emplace_back(Each.Name);
    std::string Hint = suggestName(Name, Names);
    Into.Warnings.push_back(
        concat("the runtime has no option '", Name, "'",
               Hint.empty() ? "; see impact help options" : Hint));
    return;
  }
  // A test of a suite, and a later replay, may run in another folder.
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
  Into.Given.Runtime[Name] = std::move(Value);
}

absl::Status resolveRuntimeOptions(Request &Into) {
  auto &Typed = Into.Typed;
  auto &Runtime = Into.Given.Runtime;
  auto Inherited = splitRuntimeOptions(Typed.InheritedOptions);
  if (!Inherited.ok())
    return failure("IMPACT_OPTIONS: ", Inherited.status().message());
  for (const auto &[Name, Value] : *Inherited)
    setRuntimeOption(Name, Value, Into);
  for (const std::string &Setting : Typed.Options) {
    size_t Equals = Setting.find('=');
    if (Equals == std::string::npos)
      return failure("--option takes NAME=VALUE, not '", Setting, "'");
    setRuntimeOption(Setting.substr(0, Equals), Setting.substr(Equals + 1),
                     Into);
  }
  if (!Typed.Detect.empty())
    Runtime["detect"] = absl::StrReplaceAll(Typed.Detect, {{",", "+"}});
  if (!Typed.Mode.empty())
    Runtime["mode"] = Typed.Mode;
  if (Into.Takes != Operands::Files)
    Runtime.try_emplace("mode", "serial");
  if (auto Seed = Runtime.extract("seed"); Seed && Seed.mapped() != "random") {
    IMPACT_ASSIGN_OR_RETURN(Into.Given.Seed, parseCount("seed", Seed.mapped()));
  }
  return absl::OkStatus();
}

} // namespace impact
