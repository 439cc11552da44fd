// What a run has learned from outside: see impact/format/Input.h.
#ifndef IMPACT_TOOLS_MODEL_RUNINPUTS_H
#define IMPACT_TOOLS_MODEL_RUNINPUTS_H

#include "impact/format/Input.h"

#include <string>
#include <string_view>
#include <vector>

namespace impact {

struct RunInputs {
  std::vector<format::Input> Records;
  std::string Bytes;
  /// They stop early: see the option max_input.
  bool IsTruncated = false;

  /// Whether there is more than IDs. A replay then makes no call to the
  /// outside.
  bool hasCalls() const;
  /// Whether some of those calls were on a network or a Unix socket.
  bool usesSockets() const;
  size_t finishedSends() const;
  /// Whether the record's kind and data are in range.
  bool isSound(const format::Input &Record) const;

  /// The first piece of a sound record's data, which for a send or a receive is
  /// the bytes that it has moved.
  std::string_view firstPiece(const format::Input &Record) const;
};

/// Such as "receive on descriptor 5".
std::string describeCall(format::InputKind Kind, int Descriptor);
/// In quotes and with C's escapes. `Size` is that of the whole, of which
/// `Start` may be only a part; no more than `MostShown` bytes are shown.
std::string quoteBytes(std::string_view Start, size_t Size, size_t MostShown);

} // namespace impact

#endif
