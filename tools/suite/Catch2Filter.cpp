#include "suite/Catch2Filter.h"

#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>

namespace impact {

static std::string trimmedName(const std::string &Name) {
  constexpr char Blanks[] = " \t\r\n";
  std::string Rest =
      Name.substr(std::min(Name.find_first_not_of(Blanks), Name.size()));
  return Rest.substr(0, Rest.find_last_not_of(Blanks) + 1);
}

/// A '*' at either end of a pattern is a wildcard, even after a backslash. One
/// more is added there, so that the name's own must still match.
static std::string patternFor(const std::string &Name) {
  std::string Text = trimmedName(Name);
  // Catch2 trims the pattern last. Until then, a space keeps it from being
  // empty, or from being read as the keyword.
  bool NeedsSpace = Text.empty() || Text.starts_with("exclude:");
  return concat(
      "\"", NeedsSpace ? " " : "", Text.starts_with('*') ? "*" : "",
      absl::StrReplaceAll(
          Text, {{"\\", "\\\\"}, {"\"", "\\\""}, {",", "\\,"}, {"]", "\\]"}}),
      Text.ends_with('*') ? "*" : "", "\"");
}

/// Whether the pattern for `Name` matches `Other`. Both are as in Compared.
static bool patternMatches(const std::string &Name, const std::string &Other) {
  if (Name.starts_with('*'))
    return Name.ends_with('*') ? absl::StrContains(Other, Name)
                               : Other.ends_with(Name);
  return Name.ends_with('*') ? Other.starts_with(Name) : Other == Name;
}

Catch2Filter::Catch2Filter(const Catch2Program &Program,
                           const Catch2Program::Words &Common,
                           const std::vector<Catch2Test> &All)
    : Program(Program), Common(Common), All(All) {
  for (const Catch2Test &Each : All)
    Compared.push_back(absl::AsciiStrToLower(trimmedName(Each.Name)));
}

absl::StatusOr<Catch2Program::Words>
Catch2Filter::argumentsFor(size_t Index) const {
  std::string Filter = patternFor(All[Index].Name);
  // The tests that no pattern tells from this one, itself included.
  size_t Alike = 0, Position = 0;
  for (size_t Other = 0; Other < All.size(); ++Other) {
    if (!patternMatches(Compared[Index], Compared[Other]))
      continue;
    if (Compared[Other] != Compared[Index]) {
      Filter += "~" + patternFor(All[Other].Name);
    } else {
      ++Alike;
      Position += Other < Index;
    }
  }
  Catch2Program::Words Arguments = Common;
  Arguments.push_back(Filter);
  if (Alike == 1)
    return Arguments;
  if (Program.isVersion2())
    return narrowByTags(All[Index], std::move(Arguments));
  Arguments.push_back(concat("--shard-count=", Alike));
  Arguments.push_back(concat("--shard-index=", Position));
  return Arguments;
}

/// Version 2 has no shards, so only a tag can tell such tests apart. With -#,
/// the name of a test's file is one of its tags.
absl::StatusOr<Catch2Program::Words>
Catch2Filter::narrowByTags(const Catch2Test &Test,
                           Catch2Program::Words Arguments) const {
  if (!absl::c_linear_search(Arguments, "-#") &&
      !absl::c_linear_search(Arguments, "--filenames-as-tags"))
    Arguments.insert(Arguments.end() - 1, "-#");
  IMPACT_ASSIGN_OR_RETURN(auto Left, Program.tests(Arguments));
  IMPACT_ASSIGN_OR_RETURN(auto Tags, Program.tags(Arguments));
  for (const std::string &Tag : Tags)
    for (const char *Sign : {"", "~"}) {
      Catch2Program::Words Narrower = Arguments;
      Narrower.back() += Sign + Tag;
      IMPACT_ASSIGN_OR_RETURN(auto Fewer, Program.tests(Narrower));
      if (Fewer.size() >= Left.size() || !absl::c_linear_search(Fewer, Test))
        continue;
      if (Fewer.size() == 1)
        return Narrower;
      Arguments = std::move(Narrower);
      Left = std::move(Fewer);
    }
  std::erase(Left, Test);
  return failure("version 2 of Catch2 cannot run it without the test '",
                 Left.empty() ? Test.Name : Left[0].Name,
                 "', as a filter ignores case and outer spaces; rename one of "
                 "them, or give one a tag");
}

} // namespace impact
