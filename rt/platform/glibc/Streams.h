// Reads glibc's private layout of a FILE, without taking the stream's lock.
#ifndef IMPACT_RT_PLATFORM_GLIBC_STREAMS_H
#define IMPACT_RT_PLATFORM_GLIBC_STREAMS_H

#include "platform/Span.h"

#include <cstdio>

namespace impact::rt {

namespace glibc {

inline int descriptorOf(const FILE *Stream) { return Stream->_fileno; }

/// What has been read from the descriptor, but not yet by the program.
inline Span<const char> bufferedInput(const FILE *Stream) {
  const char *Next = Stream->_IO_read_ptr, *End = Stream->_IO_read_end;
  return {Next, Next < End ? static_cast<size_t>(End - Next) : 0};
}

/// Whether a read may return without the descriptor even when the buffer is
/// empty: at the end of the stream, or from the second buffer that ungetc uses.
inline bool readsWithoutBuffer(const FILE *Stream) {
  constexpr int InBackupArea = 0x100;
  return Stream->_flags & (_IO_EOF_SEEN | InBackupArea);
}

/// How much can be written without a system call. It is always 0 for a
/// line-buffered stream.
inline size_t roomForOutput(const FILE *Stream) {
  return max<ptrdiff_t>(Stream->_IO_write_end - Stream->_IO_write_ptr, 0);
}

inline bool hasBufferedOutput(const FILE *Stream) {
  return Stream->_IO_write_ptr > Stream->_IO_write_base;
}

} // namespace glibc

} // namespace impact::rt

#endif
