#include "config/TextFile.h"

#include "impact/format/TextDecoding.h"

#include <llvm/Support/CommandLine.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

namespace impact::pass {

static cl::opt<unsigned>
    MaxTextSize("impact-max-text-size", cl::init(16),
                cl::desc("Largest ignore list or primitives file, in MiB"));

/// Reads in pieces, since a device or a pipe may have no end.
static Expected<std::string> readBytes(StringRef Path) {
  auto CannotRead = [&] {
    return makeError("cannot read " + Path + " (" + strerror(errno) +
                     "); a relative path starts where the compiler runs");
  };
  std::unique_ptr<FILE, int (*)(FILE *)> File(fopen(Path.str().c_str(), "re"),
                                              fclose);
  if (!File)
    return CannotRead();
  std::string Bytes;
  for (char Piece[4096]; Bytes.size() <= uint64_t{MaxTextSize} << 20;) {
    size_t Count = fread(Piece, 1, sizeof Piece, File.get());
    if (ferror(File.get()))
      return CannotRead();
    if (Count == 0)
      return Bytes;
    Bytes.append(Piece, Count);
  }
  return makeError(Path + " is larger than " + Twine(MaxTextSize) +
                   " MiB; if it is the right file, -fimpact-max-text-size=MIB "
                   "lifts this limit");
}

Expected<std::string> readTextFile(StringRef Path) {
  Expected<std::string> File = readBytes(Path);
  if (!File)
    return File.takeError();
  StringRef Bytes = *File;
  std::string Buffer(format::decodedCapacity(Bytes.size()), '\0');
  format::DecodedText Decoded =
      format::decodeText(Bytes.data(), Bytes.size(), Buffer.data());
  if (Decoded.Error)
    return makeError(Path + " " + Decoded.Error);

  std::string Text;
  uint32_t NextNumber = 1;
  format::LineReader Lines(Buffer.data(), Decoded.Size);
  for (format::TextLine Line{}; Lines.next(Line);) {
    if (*Line.Begin == '#')
      continue;
    if (!format::isUtf8(Line.Begin, Line.Size))
      return makeError(Path + ":" + Twine(Line.Number) + ": " +
                       format::NotUtf8);
    Text.append(Line.Number - NextNumber, '\n');
    Text.append(Line.Begin, Line.Size).push_back('\n');
    NextNumber = Line.Number + 1;
  }
  return Text;
}

void warnOfEntry(const Twine &Place, StringRef Entry, const Twine &Why) {
  errs() << "impact: warning: " << Place << ": '" << Entry
         << "' can never match: " << Why << "\n";
}

Error makeError(const Twine &Message) {
  return make_error<StringError>(Message.str(), inconvertibleErrorCode());
}

} // namespace impact::pass
