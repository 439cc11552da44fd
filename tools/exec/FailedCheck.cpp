#include "exec/FailedCheck.h"

#include "support/Status.h"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include <algorithm>
#include <tuple>

namespace impact {

/// What follows "FILE:LINE: " for a failed check. The colons keep out Catch2's
/// "FAILED - but was ok".
static constexpr const char *FailureWords[] = {
    "Failure",               // GoogleTest
    "FAILED:", "failed:",    // Catch2's console and compact reporters
    "ERROR:", "FATAL ERROR:" // doctest
};

std::string withoutColours(std::string_view Output) {
  std::string Plain;
  for (size_t Start = 0; (Start = Output.find("\033[")) != Output.npos;) {
    size_t End = Output.find_first_not_of("0123456789;", Start + 2);
    bool IsColour = End != Output.npos && Output[End] == 'm';
    Plain += Output.substr(0, IsColour ? Start : Start + 2);
    Output.remove_prefix(IsColour ? End + 1 : Start + 2);
  }
  return Plain += Output;
}

/// Reads "FILE:LINE", or the "FILE(LINE)" of doctest's --gnu-file-line=0.
static std::optional<PrintedPlace> readPlace(absl::string_view Text) {
  size_t Divider = Text.rfind(absl::ConsumeSuffix(&Text, ")") ? '(' : ':');
  uint32_t Line = 0;
  if (Divider == Text.npos ||
      !absl::SimpleAtoi(Text.substr(Divider + 1), &Line))
    return std::nullopt;
  return PrintedPlace{std::string(Text.substr(0, Divider)), Line};
}

/// Catch2 and doctest word a crash like a failed check, at the last line that
/// they know of. `Text` starts with that report.
static bool isCrashNotice(absl::string_view Text) {
  return absl::StrContains(Text.substr(0, Text.find('\n')),
                           "test case CRASHED") ||
         absl::StrContains(Text.substr(0, Text.find("\n\n")),
                           "\ndue to a fatal error condition");
}

std::vector<PrintedPlace> printedFailures(std::string_view Output) {
  std::vector<PrintedPlace> Places;
  std::string Plain = withoutColours(Output);
  for (absl::string_view Line : absl::StrSplit(Plain, '\n'))
    for (const char *Word : FailureWords)
      if (size_t End = Line.find(concat(": ", Word)); End != Line.npos)
        if (auto Place = readPlace(Line.substr(0, End));
            Place && !isCrashNotice(absl::ClippedSubstr(
                         Plain, Line.data() - Plain.data())))
          Places.push_back(*std::move(Place));
  return Places;
}

/// How well a printed path fits a source file: the number of names at their
/// ends that agree. The path is as the compiler was given it, so it may be
/// relative to any folder, and other output may come before it on the line.
static size_t sharedNames(std::string_view Printed, std::string_view File) {
  std::vector<absl::string_view> Left = absl::StrSplit(toAbsl(Printed), '/'),
                                 Right = absl::StrSplit(toAbsl(File), '/');
  if (Left.size() == 1)
    return absl::EndsWith(concat(" ", Printed), concat(" ", Right.back()));
  return std::mismatch(Left.rbegin(), Left.rend(), Right.rbegin(), Right.rend())
             .first -
         Left.rbegin();
}

/// Returns a call in the check that was printed with this place. For a check of
/// several lines that is the last line, but the calls are all on the first.
static const Site *findCheckSite(const PrintedPlace &Place,
                                 const Program &Known) {
  const Site *Best = nullptr;
  std::tuple<size_t, uint32_t, std::string_view> BestFit;
  for (const auto &[Id, Each] : Known.sites()) {
    if (!isCall(Each) || Each.inSystemHeader() || Each.Line > Place.Line)
      continue;
    std::tuple Fit(sharedNames(Place.File, Each.File), Each.Line, Each.File);
    if (std::get<0>(Fit) > 0 && Fit > BestFit) {
      Best = &Each;
      BestFit = Fit;
    }
  }
  return Best;
}

std::optional<format::ContextIndex> findFailedCheck(const Run &Done,
                                                    const Program &Known) {
  for (const PrintedPlace &Place : printedFailures(Done.OutputTail)) {
    const Site *Check = findCheckSite(Place, Known);
    // The newest context is wanted, since the registration of a test that is
    // written on one line is also a call on that line.
    for (format::ContextIndex Index = Done.Contexts.size();
         Check && Index-- > 1;)
      if (const Site *Call = Known.site(Done.Contexts[Index].Site);
          Call && Done.Contexts[Index].What == format::Action::Call &&
          Call->Line == Check->Line && Call->File == Check->File)
        return Index;
  }
  return std::nullopt;
}

} // namespace impact
