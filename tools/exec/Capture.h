// A program's standard streams: the same input for every run, and output of any
// length in bounded memory.
#ifndef IMPACT_TOOLS_EXEC_CAPTURE_H
#define IMPACT_TOOLS_EXEC_CAPTURE_H

#include "support/Descriptor.h"

#include <absl/status/statusor.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace impact {

/// A read-only file with these contents.
absl::StatusOr<Descriptor> makeInputFile(std::string_view Contents);

/// Prepares output for a report: shortens long lines, and replaces binary
/// output by a note.
std::string readableOutput(std::string_view Bytes);

/// A hash of bytes that does not depend on how they were split up.
class StreamHash {
public:
  void add(std::string_view Bytes);
  /// Adds a file's contents. A missing file hashes differently from an empty
  /// one.
  void addFile(const std::string &Path);
  /// Returns the hash, and resets it.
  uint64_t take();

private:
  uint64_t Hash = 0;
  std::string Partial;
};

/// A pipe that keeps the end of what goes through it.
class Capture {
public:
  static constexpr size_t ReportBytes = 4096;

  /// What is read is also written to `Echo`, unless that is -1.
  absl::Status open(int Echo = -1, size_t KeptBytes = ReportBytes);
  int readEnd() const { return Read.get(); }
  int writeEnd() const { return Write.get(); }

  /// Reads what the pipe holds now, and never blocks. Returns how many bytes.
  size_t drain();
  /// The end of the output: at least `KeptBytes` of it, if there was that much.
  const std::string &kept() const { return Tail; }
  /// Returns the last lines that fit in `MaxBytes`, and clears what was kept.
  std::string takeTail(size_t MaxBytes = SIZE_MAX);
  StreamHash &hash() { return Hash; }

private:
  Descriptor Read, Write;
  int Echo = -1;
  size_t Kept = 0;
  std::string Tail;
  StreamHash Hash;
};

} // namespace impact

#endif
