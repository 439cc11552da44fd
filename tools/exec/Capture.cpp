#include "exec/Capture.h"

#include "impact/format/Hash.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <fcntl.h>
#include <sys/mman.h>

namespace impact {

/// The largest pipe that Linux allows by default. A run that prints less than
/// this never blocks on its output.
static constexpr int PipeBytes = 1 << 20;

absl::StatusOr<Descriptor> makeInputFile(std::string_view Contents) {
  Descriptor File(
      Contents.empty()
          ? open("/dev/null", O_RDONLY | O_CLOEXEC)
          : memfd_create("impact-input", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  if (!File || !writeAll(File.get(), Contents))
    return systemFailure("cannot keep the program's standard input");
  fcntl(File.get(), F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_SHRINK | F_SEAL_GROW);
  lseek(File.get(), 0, SEEK_SET);
  return File;
}

std::string readableOutput(std::string_view Bytes) {
  constexpr size_t MaxLineLength = 400, ToleratedEscapes = 100;
  // printable() turns each escaped byte into four characters.
  size_t Escapes = (printable(Bytes).size() - Bytes.size()) / 3;
  if (Escapes > std::max(ToleratedEscapes, Bytes.size() / 4))
    return "(binary output)\n";
  std::string Text;
  while (!Bytes.empty()) {
    std::string_view Line =
        Bytes.substr(0, std::min(Bytes.find('\n'), Bytes.size()) + 1);
    Bytes.remove_prefix(Line.size());
    if (Line.size() > MaxLineLength)
      Text += concat(Line.substr(0, MaxLineLength / 2), " [...] ",
                     Line.substr(Line.size() - MaxLineLength / 2));
    else
      Text += Line;
  }
  return Text;
}

void StreamHash::add(std::string_view Bytes) {
  constexpr size_t Block = 4096;
  while (!Bytes.empty()) {
    std::string_view Piece = Bytes.substr(0, Block - Partial.size());
    Bytes.remove_prefix(Piece.size());
    Partial += Piece;
    if (Partial.size() == Block)
      Hash = take();
  }
}

void StreamHash::addFile(const std::string &Path) {
  Descriptor File(open(Path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  Hash = format::combine(take(), File ? 1 : 0);
  char Buffer[1 << 14];
  for (ssize_t Count = 0;
       (Count = read(File.get(), Buffer, sizeof Buffer)) > 0;)
    add({Buffer, static_cast<size_t>(Count)});
}

uint64_t StreamHash::take() {
  uint64_t Result =
      format::combine(Hash, format::hashBytes(Partial.data(), Partial.size()));
  Hash = 0;
  Partial.clear();
  return Result;
}

absl::Status Capture::open(int EchoTo, size_t KeptBytes) {
  int Ends[2];
  if (pipe2(Ends, O_CLOEXEC) != 0)
    return systemFailure("cannot make a pipe");
  Read = Descriptor(Ends[0]);
  Write = Descriptor(Ends[1]);
  fcntl(Ends[0], F_SETFL, O_NONBLOCK);
  fcntl(Ends[0], F_SETPIPE_SZ, PipeBytes);
  Echo = EchoTo;
  Kept = KeptBytes;
  return absl::OkStatus();
}

size_t Capture::drain() {
  // Not on the stack, which ulimit -s may have made small.
  static char Buffer[1 << 16];
  size_t Total = 0;
  // Read at most one pipe's worth, so that a program that prints without end
  // cannot keep the caller from checking its time limit.
  while (Total < PipeBytes) {
    ssize_t Count = read(Read.get(), Buffer, sizeof Buffer);
    if (Count <= 0)
      break;
    std::string_view Bytes(Buffer, Count);
    Total += Bytes.size();
    if (Echo >= 0)
      writeAll(Echo, Bytes);
    Hash.add(Bytes);
    Tail += Bytes;
    if (Tail.size() > 2 * Kept)
      Tail.erase(0, Tail.size() - Kept - 1);
    if (Bytes.size() < sizeof Buffer)
      break;
  }
  return Total;
}

std::string Capture::takeTail(size_t MaxBytes) {
  size_t Start = 0;
  MaxBytes = std::min(MaxBytes, Kept);
  if (Tail.size() > MaxBytes) {
    Start = Tail.size() - MaxBytes;
    if (size_t Break = Tail.find('\n', Start - 1); Break < Tail.size() - 1)
      Start = Break + 1;
  }
  std::string Result = Tail.substr(Start);
  Tail.clear();
  return Result;
}

} // namespace impact
