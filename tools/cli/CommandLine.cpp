#include "cli/CommandLine.h"

#include "support/Status.h"
#include "support/Text.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <cmath>

namespace impact {

std::vector<std::string> namesOf(const Flag &One) {
  return absl::StrSplit(One.Names, ',');
}

absl::StatusOr<uint64_t> parseCount(const std::string &Flag,
                                    const std::string &Text) {
  uint64_t Count = 0;
  if (!absl::SimpleAtoi(Text, &Count))
    return failure(Flag, " takes a whole number, not '", Text, "'");
  return Count;
}

static absl::Status assign(const Flag &To, const std::string &Text) {
  std::string Name = namesOf(To).back();
  if (!To.Choices.empty() &&
      std::count(To.Choices.begin(), To.Choices.end(), Text) == 0)
    return failure(Name, " takes one of ", absl::StrJoin(To.Choices, ", "),
                   ", not '", Text, "'", suggestName(Text, To.Choices));
  // The value is missing: this is the next option, or an unset shell variable.
  if (Text.empty() || (Text.starts_with("--") && Text.find(' ') == Text.npos))
    return failure(Name, " needs a value: ", Name, " ", To.ValueName);

  if (auto *Count = std::get_if<uint64_t *>(&To.Value)) {
    IMPACT_ASSIGN_OR_RETURN(**Count, parseCount(Name, Text));
  } else if (auto *Number = std::get_if<double *>(&To.Value)) {
    if (!absl::SimpleAtod(Text, *Number) || !std::isfinite(**Number) ||
        **Number < 0)
      return failure(Name, " takes a number, not '", Text, "'");
  } else if (auto *List = std::get_if<std::vector<std::string> *>(&To.Value)) {
    (*List)->push_back(Text);
  } else {
    *std::get<std::string *>(To.Value) = Text;
  }
  return absl::OkStatus();
}

static std::vector<std::string> valuesIn(const Flag &Of,
                                         const std::string &Word) {
  if (!Of.TakesList)
    return {Word};
  return absl::StrSplit(Word, absl::ByAnyChar(",+"));
}

static absl::Status unknownFlag(const std::vector<Flag> &Flags,
                                const std::string &Word) {
  std::vector<std::string> Known;
  Known.reserve(Flags.size());
  for (const Flag &Each : Flags)
    Known.push_back(namesOf(Each).back());
  std::string Name = Word.substr(0, Word.find('='));
  std::string Hint = Name.size() > 2 ? suggestName(Name, Known) : "";
  return failure("unknown option '", Name, "'",
                 Hint.empty() ? "; see --help, and put the program's own "
                                "options after --"
                              : Hint);
}

absl::StatusOr<std::vector<std::string>>
parseFlags(const std::vector<Flag> &Flags, std::vector<std::string> Words) {
  CLI::App Parser;
  Parser.set_help_flag();
  Parser.allow_extras();
  absl::Status Problem;
  for (const Flag &Each : Flags) {
    if (auto *Switch = std::get_if<bool *>(&Each.Value)) {
      Parser.add_flag_callback(Each.Names, [Switch] { **Switch = true; });
      continue;
    }
    CLI::callback_t Assign = [&](const CLI::results_t &Values) {
      for (const std::string &Word : Values)
        for (const std::string &Value : valuesIn(Each, Word))
          Problem.Update(assign(Each, Value));
      return true;
    };
    Parser.add_option(Each.Names, Assign)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
  try {
    std::reverse(Words.begin(), Words.end());
    Parser.parse(Words);
  } catch (const CLI::ArgumentMismatch &Error) {
    std::string Message = Error.what();
    return failure(Message.substr(0, Message.find(':')),
                   " needs a value; see --help");
  } catch (const CLI::Error &Error) {
    return failure(Error.what(), "; see --help");
  }
  IMPACT_RETURN_IF_ERROR(Problem);
  std::vector<std::string> Operands = Parser.remaining();
  for (const std::string &Word : Operands)
    if (Word.size() > 1 && Word[0] == '-')
      return unknownFlag(Flags, Word);
  return Operands;
}

} // namespace impact
