#include "platform/glibc/Streams.h"

#include "platform/elf/Bindings.h"
#include "platform/glibc/Interposition.h"

IMPACT_REAL(ssize_t, _IO_file_read, FILE *, void *, ssize_t);
IMPACT_REAL(ssize_t, _IO_file_write, FILE *, void *, ssize_t);

namespace impact::rt::glibc {

ssize_t readFile(FILE *Stream, void *Buffer, ssize_t Size) {
  return REAL(_IO_file_read)(Stream, Buffer, Size);
}

ssize_t writeFile(FILE *Stream, void *Buffer, ssize_t Size) {
  return REAL(_IO_file_write)(Stream, Buffer, Size);
}

// Each kind of stream has a table of functions, and not all tables have a name.
void replaceTransfers(Transfer *Read, Transfer *Write) {
  replaceOwnPointers(reinterpret_cast<void *>(REAL(_IO_file_read)),
                     reinterpret_cast<void *>(Read));
  replaceOwnPointers(reinterpret_cast<void *>(REAL(_IO_file_write)),
                     reinterpret_cast<void *>(Write));
}

} // namespace impact::rt::glibc
