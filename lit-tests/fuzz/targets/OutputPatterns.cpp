#include "exec/OutputPatterns.h"
#include "Fuzz.h"
#include "exec/FailedCheck.h"
#include "exec/Tap.h"

#include <algorithm>

void impact::fuzz(std::string_view Bytes) {
  require(!judgeTap(std::string(Bytes) + "\nnot ok").empty());
  for (const PrintedPlace &Each : printedFailures(Bytes))
    require(Each.File.find('\n') == std::string::npos);

  // glibc's work doubles with each repeat that lies within another.
  constexpr size_t MostBytes = 32;
  constexpr ptrdiff_t MostRepeats = 3;
  std::string Text(Bytes.substr(0, std::min(Bytes.find('\0'), MostBytes)));
  if (std::count_if(Text.begin(), Text.end(), [](char Letter) {
        return Letter == '+' || Letter == '*' || Letter == '?';
      }) <= MostRepeats)
    judgeOutput({{Text}, {}, {}}, Text).IgnoreError();

  // With every letter quoted, a text matches itself.
  std::string Quoted = "^";
  for (char Letter : Text)
    Quoted += {'\\', Letter};
  absl::StatusOr<std::string> Complaint =
      judgeOutput({{Quoted + "$"}, {}, {}}, Text);
  require(Complaint.ok() && Complaint->empty());
}
