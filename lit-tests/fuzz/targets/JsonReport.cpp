#include "Fuzz.h"
#include "report/Merge.h"
#include "report/Writers.h"
#include "support/Text.h"

void impact::fuzz(std::string_view Bytes) {
  absl::StatusOr<Report> Parsed = parseJsonReport(Bytes);
  if (!Parsed.ok())
    return;
  Report Twice = *Parsed;
  mergeReport(*Parsed, Twice);
  require(parseJsonReport(jsonReport(Twice)).ok());
  for (const std::string &Text :
       {terminalReport(Twice, false), junitReport(Twice), markdownReport(Twice),
        sarifReport(Twice, "/src")})
    require(printable(Text) == Text);
}
