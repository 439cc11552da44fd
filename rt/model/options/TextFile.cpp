#include "model/options/TextFile.h"

#include "impact/format/TextDecoding.h"
#include "model/options/Options.h"

#include <fcntl.h>
#include <unistd.h>

namespace impact::rt {

bool fileExists(const char *Path) {
  return systemCall(SYS_access, Path, F_OK) == 0;
}

TextView readTextFile(const char *Option, const char *Path) {
  TextBuffer Bytes, Problem;
  Problem << "the file '" << Path << "' of the option " << Option << " ";
  long File = systemCall(SYS_open, Path, O_RDONLY | O_CLOEXEC);
  long Size = File;
  for (char Piece[4096];
       File >= 0 && Bytes.size() >> 20 < Options.MaxTextSize &&
       (Size = systemCall(SYS_read, File, Piece, sizeof Piece)) > 0;)
    Bytes.append(Piece, Size);
  if (Size < 0)
    giveUp((Problem << "cannot be read: " << strerrordesc_np(-Size)).text());
  if (Size > 0)
    giveUp((Problem << "has " << Options.MaxTextSize
                    << " MiB or more; if it is the right file, the option "
                       "max_text_size lifts this limit")
               .text());
  systemCall(SYS_close, File);

  char *Text = allocateZeroed<char>(format::decodedCapacity(Bytes.size()));
  format::DecodedText Decoded =
      format::decodeText(Bytes.text(), Bytes.size(), Text);
  if (Decoded.Error)
    giveUp((Problem << Decoded.Error).text());
  return {Text, Decoded.Size};
}

} // namespace impact::rt
