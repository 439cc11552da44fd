#include "model/OptionSyntax.h"

#include "support/Status.h"

namespace impact {

static constexpr char OptionSeparators[] = " \t\r\n:,";

std::span<const OptionDescription> runtimeOptions() {
  static constexpr OptionDescription Table[] = {
#define IMPACT_OPTION(Type, Field, Name, Default, Help)                        \
  {#Type, Name, Default, Help},
#include "impact/format/Options.def"
#undef IMPACT_OPTION
  };
  return Table;
}

const OptionDescription *findRuntimeOption(std::string_view Name) {
  for (const OptionDescription &Each : runtimeOptions())
    if (Each.Name == Name)
      return &Each;
  return nullptr;
}

absl::StatusOr<OptionTexts> splitRuntimeOptions(std::string_view Text) {
  auto Take = [&](size_t Size) {
    std::string_view Piece = Text.substr(0, Size);
    Text.remove_prefix(Piece.size());
    return Piece;
  };
  OptionTexts Result;
  while (Take(Text.find_first_not_of(OptionSeparators)), !Text.empty()) {
    std::string Name(
        Take(std::min(Text.find('='), Text.find_first_of(OptionSeparators))));
    if (Take(1) != "=")
      return failure("'", Name, "' has no value; write ", Name,
                     "=VALUE, with quotes around a value that holds spaces");
    if (!Text.starts_with('"') && !Text.starts_with('\'')) {
      Result[Name] = Take(Text.find_first_of(OptionSeparators));
      continue;
    }
    std::string_view Quote = Take(1);
    Result[Name] = Take(Text.find(Quote));
    if (Take(1) != Quote)
      return failure("the value of '", Name, "' lacks its closing ", Quote);
  }
  return Result;
}

std::string joinRuntimeOptions(const OptionTexts &Each) {
  std::string Text;
  for (const auto &[Name, Value] : Each) {
    const char *Quote = "";
    if (Value.find_first_of(OptionSeparators) != std::string::npos ||
        Value.find_first_of("'\"") == 0)
      Quote = Value.find('"') == std::string::npos ? "\"" : "'";
    absl::StrAppend(&Text, Text.empty() ? "" : " ", Name, "=", Quote, Value,
                    Quote);
  }
  return Text;
}

} // namespace impact
