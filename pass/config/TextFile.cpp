#include "config/TextFile.h"

#include "impact/format/TextDecoding.h"

#include <llvm/Support/MemoryBuffer.h>

namespace impact::pass {

Expected<std::string> readTextFile(StringRef Path) {
  auto File = MemoryBuffer::getFile(Path);
  if (!File)
    return makeError("cannot read " + Path + " (" + File.getError().message() +
                     "); a relative path starts where the compiler runs");
  StringRef Bytes = (*File)->getBuffer();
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

Error makeError(const Twine &Message) {
  return make_error<StringError>(Message.str(), inconvertibleErrorCode());
}

} // namespace impact::pass
