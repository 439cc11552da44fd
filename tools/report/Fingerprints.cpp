#include "report/Fingerprints.h"

#include "impact/format/Hash.h"
#include "report/Verdict.h"
#include "support/Status.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

namespace impact {

/// A place is known by its file, its function and the code on its line, and not
/// by the line's number.
std::string Fingerprints::identityOf(const Location &Place) {
  auto [Known, IsNew] = LinesOfFile.try_emplace(Place.File);
  std::vector<std::string> &Lines = Known->second;
  if (IsNew)
    Lines = absl::StrSplit(sourceText(Place.File, Result.Sources).value_or(""),
                           '\n');
  std::string Code =
      Place.Line > 0 && Place.Line <= Lines.size() ? Lines[Place.Line - 1] : "";
  std::erase_if(Code, absl::ascii_isspace);
  size_t Start =
      Place.File.starts_with(Root) ? Root.size() : Place.File.rfind('/') + 1;
  return concat(Place.File.substr(Start), " ", Place.Function, " ", Code);
}

/// The line of a runtime's report that names the variable, or "".
static std::string memoryLine(const std::string &Text) {
  size_t Start = Text.find("  The memory is ");
  return Start == std::string::npos
             ? ""
             : Text.substr(Start, Text.find('\n', Start) - Start);
}

void Fingerprints::add(const std::string &Rule, const std::string &Test,
                       const std::vector<Location> &Places,
                       const std::string &Text) {
  std::set<std::string> Sorted;
  for (const Location &Place : Places)
    Sorted.insert(identityOf(Place));
  Entries.insert({concat(Rule, "\n", Test, "\n", absl::StrJoin(Sorted, "\n")),
                  {Places.begin(), Places.end()},
                  memoryLine(Text),
                  Entries.size()});
}

std::vector<std::string> Fingerprints::all() const {
  std::vector<std::string> Prints(Entries.size());
  std::map<std::string, unsigned> Uses;
  for (const Entry &Each : Entries)
    Prints[Each.Index] = absl::StrFormat(
        "%016x:%u",
        format::hashBytes(Each.Identity.data(), Each.Identity.size()),
        ++Uses[Each.Identity]);
  return Prints;
}

} // namespace impact
