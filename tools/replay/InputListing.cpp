#include "replay/InputListing.h"

#include "constraints/Wording.h"
#include "exec/Launch.h"
#include "support/Binary.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <cstring>
#include <map>

namespace impact {
namespace {

using format::Input;
using format::InputKind;

class InputLister {
public:
  InputLister(const SavedRun &Saved, bool All) : Saved(Saved), All(All) {}

  std::string list() && {
    const Run &Done = Saved.Evidence;
    addEnvironment();
    if (!Saved.Subject.Input.empty())
      addSection("Standard input", quote(Saved.Subject.Input));
    addSection("The end of the program's output", Done.OutputTail);
    addSection("The end of the program's errors", Done.ErrorTail);
    addSection("The end of the client's output", Done.ClientTail);
    addInputs();
    if (HasLeftOut)
      Out += "\nSome data or inputs are left out; --all lists them.\n";
    return std::move(Out);
  }

private:
  void addSection(const char *Title, const std::string &Lines) {
    if (std::string Body = indented(Lines, "  "); !Body.empty())
      Out += concat("\n", Title, ":\n", Body);
  }

  std::string quote(std::string_view Bytes) {
    constexpr size_t UsuallyShown = 200;
    HasLeftOut |= !All && Bytes.size() > UsuallyShown;
    return quoteBytes(Bytes, Bytes.size(), All ? SIZE_MAX : UsuallyShown);
  }

  void addEnvironment() {
    std::vector<std::string> Lines, Unset;
    for (const std::string &Entry : Saved.Subject.Environment)
      (Entry.find('=') == std::string::npos ? Unset : Lines).push_back(Entry);
    if (Saved.Evidence.Number != 0)
      Lines.push_back(concat(RunVariable, "=", Saved.Evidence.Number));
    if (!Unset.empty())
      Lines.push_back("Not set: " + absl::StrJoin(Unset, " "));
    addSection("Environment", absl::StrJoin(Lines, "\n"));
  }

  std::string describeResult(const Input &Call) {
    const RunInputs &Inputs = Saved.Evidence.Inputs;
    if (!(Call.Flags & Input::Finished))
      return "did not return";
    if (Call.Kind == InputKind::Turn)
      return counted(Call.Events, "event");
    if (Call.Kind == InputKind::Signal)
      return signalName(BinaryReader(Inputs.firstPiece(Call)).read<int>());
    if (Call.Result < 0 && Call.Kind != InputKind::AddressLookup)
      return std::strerror(
          static_cast<int>(-static_cast<uint64_t>(Call.Result)));
    bool MovesBytes =
        Call.Kind == InputKind::Send || Call.Kind == InputKind::Receive;
    std::string Text = MovesBytes && Call.Size > 0 ? "" : concat(Call.Result);
    // The other pieces are addresses and flags, in the kernel's binary form.
    BinaryReader Data(
        std::string_view(Inputs.Bytes).substr(Call.Offset, Call.Size));
    while (Data.ok() && !Data.atEnd() && (All || Text.empty()))
      if (std::string_view Piece =
              Data.readBytes(Data.read<format::PieceSize>());
          !Piece.empty() || Text.empty())
        Text += concat(Text.empty() ? "" : " ", quote(Piece));
    HasLeftOut |= !Data.atEnd();
    return Text;
  }

  void addInputs() {
    const RunInputs &Inputs = Saved.Evidence.Inputs;
    if (Inputs.Records.empty())
      return;
    absl::StrAppendFormat(
        &Out, "\nInputs from outside%s:\n%8s %14s %7s %-6s %-34s %s\n",
        Inputs.IsTruncated ? " (only the first: see the option max_input)" : "",
        "Input", "Time (us)", "Process", "Thread", "Call", "Result");
    // The searched process is 0, and the others are numbered as they come.
    std::map<format::ProcessName, size_t> Processes{{0, 0}};
    size_t Listed = 0;
    for (const Input &Each : Inputs.Records) {
      if (!All &&
          (Each.Kind == InputKind::Clock || Each.Kind == InputKind::Turn ||
           ++Listed > UsualTraceLength)) {
        HasLeftOut = true;
        continue;
      }
      absl::StrAppendFormat(
          &Out, "%8d %14.3f %7d %-6s %-34s %s\n",
          &Each - Inputs.Records.data() + 1,
          static_cast<double>(Each.Time) / 1000,
          Processes.emplace(Each.Process, Processes.size()).first->second,
          Wording::thread(Each.ThreadNumber),
          describeCall(Each.Kind, Each.Descriptor), describeResult(Each));
    }
  }

  const SavedRun &Saved;
  bool All, HasLeftOut = false;
  std::string Out;
};

} // namespace

std::string listInputs(const SavedRun &Saved, bool All) {
  return InputLister(Saved, All).list();
}

} // namespace impact
