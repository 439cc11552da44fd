// Knows glibc's private layout of a FILE. Nothing here takes the stream's lock.
#ifndef IMPACT_RT_PLATFORM_GLIBC_STREAMS_H
#define IMPACT_RT_PLATFORM_GLIBC_STREAMS_H

#include "platform/Span.h"

#include <cstdio>

namespace impact::rt {

namespace glibc {

/// Whether dprintf writes again after a signal handler has interrupted it.
inline constexpr bool PrintRestarts = __GLIBC_PREREQ(2, 37);

/// Negative for a stream in memory, which leaves the field unset.
inline int descriptorOf(const FILE *Stream) {
  constexpr int IsOnFile = 0x2000;
  return Stream->_flags & IsOnFile ? Stream->_fileno : -1;
}
/// The stream's reads and writes fail while this is -1.
inline void setDescriptor(FILE *Stream, int Descriptor) {
  Stream->_fileno = Descriptor;
}

/// What has been read from the descriptor, but not yet by the program.
inline Span<const char> bufferedInput(const FILE *Stream) {
  const char *Next = Stream->_IO_read_ptr, *End = Stream->_IO_read_end;
  return {Next, Next < End ? static_cast<size_t>(End - Next) : 0};
}

/// Whether a read may return without the descriptor even when the buffer is
/// empty: at the end of the stream, from the second buffer that ungetc uses, or
/// with an error because the stream is only for writing.
inline bool readsWithoutBuffer(const FILE *Stream) {
  constexpr int NoReads = 0x4, InBackupArea = 0x100;
  return Stream->_flags & (_IO_EOF_SEEN | InBackupArea | NoReads);
}

/// At most how many bytes go to the descriptor when `Size` more are written to
/// the stream. `Flushes` says that the call keeps none in the buffer.
inline size_t bytesWrittenOut(const FILE *Stream, size_t Size, bool Flushes) {
  constexpr int Unbuffered = 0x2, NoWrites = 0x8, LineBuffered = 0x200;
  // A pipe or a socket gets a buffer of one page, when it is first used.
  size_t Capacity = Stream->_IO_buf_base
                        ? Stream->_IO_buf_end - Stream->_IO_buf_base
                        : PageSize;
  size_t Total =
      Size + max<ptrdiff_t>(Stream->_IO_write_ptr - Stream->_IO_write_base, 0);
  Flushes |= Stream->_flags & (Unbuffered | LineBuffered) || Total > Capacity ||
             Size == Capacity;
  return Flushes && !(Stream->_flags & NoWrites) ? Total : 0;
}

inline bool hasBufferedOutput(const FILE *Stream) {
  return Stream->_IO_write_ptr > Stream->_IO_write_base;
}

inline void setError(FILE *Stream) { Stream->_flags |= _IO_ERR_SEEN; }

/// How a stream on a descriptor reaches the kernel. A write goes on until all
/// is written or there is an error, and never returns -1.
using Transfer = ssize_t(FILE *Stream, void *Buffer, ssize_t Size);
Transfer readFile, writeFile;
/// Has all such streams call these in their place.
void replaceTransfers(Transfer *Read, Transfer *Write);

} // namespace glibc

} // namespace impact::rt

#endif
