#include "compare/AcceptedBehaviours.h"

#include "impact/format/Evidence.h"
#include "impact/format/TextDecoding.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <fnmatch.h>

namespace impact {

static std::string withoutBlanks(std::string_view Text) {
  return absl::StrReplaceAll(toAbsl(Text),
                             {{" ", ""}, {"\t", ""}, {"\u00a0", ""}});
}

/// A `#` starts a comment, except in a name such as `Queue::#2`, where it
/// numbers a field that has no name.
static std::string_view withoutComment(std::string_view Line) {
  for (size_t At = 0; At < Line.size(); ++At) {
    bool IsNumber = At > 0 && !absl::ascii_isblank(Line[At - 1]) &&
                    At + 1 < Line.size() && absl::ascii_isdigit(Line[At + 1]);
    if (Line[At] == '#' && !IsNumber)
      return Line.substr(0, At);
  }
  return Line;
}

static absl::Status checkLine(std::string_view Line) {
  if (!format::isUtf8(Line.data(), Line.size()))
    return failure(format::NotUtf8);
  std::vector<std::string> Kinds(std::begin(format::BehaviourNames),
                                 std::end(format::BehaviourNames));
  std::string_view Kind = Line.substr(0, Line.find_first_of(" \t\xc2"));
  if (Kind != "*" && !std::count(Kinds.begin(), Kinds.end(), Kind))
    return failure("'", printable(Kind), "' is no kind of behaviour (",
                   absl::StrJoin(Kinds, ", "), " or *)",
                   suggestName(Kind, Kinds));
  std::string Ends = withoutBlanks(Line.substr(Kind.size()));
  size_t Arrow = Ends.find("->", 1);
  if (Arrow == std::string::npos || Arrow + 2 == Ends.size())
    return failure("expected KIND FIRST -> SECOND; copy the line from a report "
                   "of impact diff");
  return absl::OkStatus();
}

absl::Status AcceptedBehaviours::add(std::string_view Text,
                                     std::string_view Name) {
  format::LineReader Lines(Text.data(), Text.size());
  for (format::TextLine Next{}; Lines.next(Next);) {
    std::string_view Line(Next.Begin, Next.Size);
    Line = withoutComment(Line);
    if (Line.empty())
      continue;
    if (absl::Status Checked = checkLine(Line); !Checked.ok())
      return failure(Name, ":", Next.Number, ": ", Checked.message());
    Patterns.push_back(absl::StrReplaceAll(
        withoutBlanks(Line), {{"\\", "\\\\"}, {"[", "\\["}, {"?", "\\?"}}));
  }
  return absl::OkStatus();
}

bool AcceptedBehaviours::covers(std::string_view Line) const {
  std::string Compact = withoutBlanks(withoutComment(Line));
  return std::any_of(Patterns.begin(), Patterns.end(),
                     [&](const std::string &Pattern) {
                       return fnmatch(Pattern.c_str(), Compact.c_str(), 0) == 0;
                     });
}

} // namespace impact
