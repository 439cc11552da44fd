#include "model/RunInputs.h"

#include "support/Binary.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>
#include <absl/strings/escaping.h>

namespace impact {

using format::Input;
using format::InputKind;

bool RunInputs::hasCalls() const {
  return absl::c_any_of(Records,
                        [](const Input &Each) { return !isId(Each.Kind); });
}

bool RunInputs::usesSockets() const {
  return absl::c_any_of(Records, [](const Input &Each) {
    return Each.Kind >= InputKind::Accept &&
           Each.Kind <= InputKind::AddressLookup;
  });
}

size_t RunInputs::finishedSends() const {
  return absl::c_count_if(Records, [](const Input &Each) {
    return Each.Kind == InputKind::Send && (Each.Flags & Input::Finished) != 0;
  });
}

bool RunInputs::isSound(const Input &Record) const {
  return static_cast<size_t>(Record.Kind) < std::size(format::InputWords) &&
         uint64_t{Record.Offset} + Record.Size <= Bytes.size();
}

std::string_view RunInputs::firstPiece(const Input &Record) const {
  BinaryReader Data(std::string_view(Bytes).substr(Record.Offset, Record.Size));
  return Data.readBytes(Data.read<format::PieceSize>());
}

std::string describeCall(InputKind Kind, int Descriptor) {
  bool IsKnown = static_cast<size_t>(Kind) < std::size(format::InputWords);
  return concat(IsKnown ? describe(Kind) : "call",
                Descriptor < 0 ? "" : concat(" on descriptor ", Descriptor));
}

std::string quoteBytes(std::string_view Start, size_t Size, size_t MostShown) {
  Start = Start.substr(0, std::min(Size, MostShown));
  return concat(
      "\"", absl::CHexEscape(toAbsl(Start)), "\"",
      Start.size() < Size ? concat("... (", counted(Size, "byte"), ")") : "");
}

} // namespace impact
