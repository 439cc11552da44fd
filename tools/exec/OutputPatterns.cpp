#include "exec/OutputPatterns.h"

#include "exec/Tap.h"
#include "support/Status.h"

#include <absl/strings/str_join.h>

#include <regex.h>

namespace impact {

/// CMake's dialect is POSIX's extended one, but it has no counts in braces, and
/// a backslash only ever quotes: \d is the letter d.
static std::string toPosix(std::string_view Pattern) {
  std::string Result;
  for (size_t Index = 0; Index < Pattern.size(); ++Index) {
    if (Pattern[Index] == '[') {
      size_t First = Index + 1 + Pattern.substr(Index + 1).starts_with('^');
      size_t Last = std::min(Pattern.find(']', First + 1), Pattern.size());
      Result += Pattern.substr(Index, Last + 1 - Index);
      Index = Last;
      continue;
    }
    bool Quoted = Pattern[Index] == '\\' && Index + 1 < Pattern.size();
    Index += Quoted;
    std::string_view Special = Quoted ? "^$.[]()|*+?{}\\" : "{}";
    if (Special.find(Pattern[Index]) != std::string_view::npos)
      Result += '\\';
    // glibc's \` and \' match only at the start and end of the whole text,
    // never at a line break.
    if (!Quoted && (Pattern[Index] == '^' || Pattern[Index] == '$'))
      Result += Pattern[Index] == '^' ? "\\`" : "\\'";
    else
      Result += Pattern[Index];
  }
  return Result;
}

/// Returns the first pattern that matches `Output`, or null.
static absl::StatusOr<const std::string *>
firstMatching(const std::vector<std::string> &Patterns,
              const std::string &Output) {
  for (const std::string &Pattern : Patterns) {
    // The "^.*" makes regexec scan the output once, instead of starting again
    // at each position.
    std::string Whole = concat("^.*(", toPosix(Pattern), ")");
    regex_t Compiled;
    if (regcomp(&Compiled, Whole.c_str(), REG_EXTENDED | REG_NOSUB) != 0)
      return failure("'", Pattern,
                     "' is no regular expression; mend the test's properties");
    bool Matches = regexec(&Compiled, Output.c_str(), 0, nullptr, 0) == 0;
    regfree(&Compiled);
    if (Matches)
      return &Pattern;
  }
  return nullptr;
}

absl::StatusOr<std::string> judgeOutput(const OutputPatterns &Patterns,
                                        const std::string &Output) {
  IMPACT_ASSIGN_OR_RETURN(auto Found, firstMatching(Patterns.Skip, Output));
  if (Found)
    return concat(SaysSkipped, " '", *Found, "'.");
  IMPACT_ASSIGN_OR_RETURN(Found, firstMatching(Patterns.Fail, Output));
  if (Found)
    return concat("The output matches FAIL_REGULAR_EXPRESSION '", *Found, "'.");
  IMPACT_ASSIGN_OR_RETURN(Found, firstMatching(Patterns.Pass, Output));
  if (Found || Patterns.Pass.empty())
    return Patterns.IsTap ? judgeTap(Output) : "";
  return concat("The output does not match PASS_REGULAR_EXPRESSION '",
                absl::StrJoin(Patterns.Pass, "' or '"), "'.");
}

} // namespace impact
