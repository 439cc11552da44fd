#include "exec/Tap.h"

#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include <optional>

namespace impact {
namespace {

class TapReader {
public:
  /// Returns what is wrong with the line, or null. Lines that are not TAP, and
  /// the indented ones of subtests, are ignored.
  const char *read(absl::string_view Line) {
    if (absl::StartsWith(Line, "Bail out!"))
      return "gives up";
    if (absl::ConsumePrefix(&Line, "1.."))
      return readPlan(Line);
    bool Passed = !absl::ConsumePrefix(&Line, "not ");
    // The word must end here, or "okay" on standard error would be a check.
    if (absl::ConsumePrefix(&Line, "ok") &&
        (Line.empty() || !absl::ascii_isalpha(Line[0])))
      return readCheck(Passed, Line);
    return nullptr;
  }

  std::string verdict() const {
    if (Planned && *Planned != Checks)
      return concat("The TAP output plans ", counted(*Planned, "check"),
                    ", but has ", Checks, ".");
    return Skipped == Checks ? TapSaysSkipped : "";
  }

private:
  static std::optional<uint64_t> leadingNumber(absl::string_view Text) {
    uint64_t Number = 0;
    if (absl::SimpleAtoi(Text.substr(0, Text.find_first_not_of("0123456789")),
                         &Number))
      return Number;
    return std::nullopt;
  }

  const char *readPlan(absl::string_view Rest) {
    std::optional<uint64_t> Count = leadingNumber(Rest);
    if (!Count)
      return nullptr;
    if (Planned)
      return "has a second plan";
    Planned = Count;
    HasEnded = Checks > 0;
    return nullptr;
  }

  const char *readCheck(bool Passed, absl::string_view Rest) {
    ++Checks;
    if (HasEnded)
      return "has a check after its closing plan";
    if (leadingNumber(absl::StripLeadingAsciiWhitespace(Rest))
            .value_or(Checks) != Checks)
      return "has a check out of order";
    size_t Hash = Rest.find('#');
    absl::string_view Directive =
        Hash == Rest.npos
            ? ""
            : absl::StripLeadingAsciiWhitespace(Rest.substr(Hash + 1));
    if (absl::StartsWithIgnoreCase(Directive, "TODO") &&
        (Directive.size() == 4 || !absl::ascii_isalnum(Directive[4])))
      return Passed ? "passes a check that is expected to fail" : nullptr;
    Skipped += absl::StartsWithIgnoreCase(Directive, "SKIP");
    return Passed ? nullptr : "has a failed check";
  }

  std::optional<uint64_t> Planned;
  uint64_t Checks = 0, Skipped = 0;
  /// A plan comes before all checks or after them, and this one came after.
  bool HasEnded = false;
};

} // namespace

std::string judgeTap(std::string_view Output) {
  constexpr size_t MostQuoted = 200;
  TapReader Reader;
  for (absl::string_view Line : absl::StrSplit(toAbsl(Output), '\n'))
    if (const char *Problem = Reader.read(Line))
      return concat("The TAP output ", Problem, ": '",
                    printable(fromAbsl(Line.substr(0, MostQuoted))), "'.");
  return Reader.verdict();
}

} // namespace impact
