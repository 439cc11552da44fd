// The buffers of a call such as readv.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_BUFFERS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_BUFFERS_H

#include "platform/Compiler.h"

#include <sys/socket.h>
#include <sys/uio.h>

namespace impact::rt {

struct Buffers {
  const iovec *Pieces;
  size_t Count;

  size_t size() const {
    size_t Total = 0;
    for (size_t Index = 0; Index < Count; ++Index)
      Total += Pieces[Index].iov_len;
    return Total;
  }

  /// The rest of the piece that has this byte; empty beyond the last.
  iovec pieceAt(size_t Offset) const {
    for (size_t Index = 0; Index < Count; Offset -= Pieces[Index++].iov_len)
      if (const iovec &Piece = Pieces[Index]; Offset < Piece.iov_len)
        return {static_cast<char *>(Piece.iov_base) + Offset,
                Piece.iov_len - Offset};
    return {};
  }

  /// Calls `Visit` with each run of the first `Size` bytes: where it lies, how
  /// many bytes come before it, and its length.
  template <typename Visitor> void forFirst(size_t Size, Visitor Visit) const {
    for (size_t Index = 0, Done = 0; Index < Count && Done < Size; ++Index) {
      size_t Length = min(Pieces[Index].iov_len, Size - Done);
      Visit(static_cast<char *>(Pieces[Index].iov_base), Done, Length);
      Done += Length;
    }
  }
};

inline Buffers buffersOf(const msghdr &Message) {
  return {Message.msg_iov, Message.msg_iovlen};
}

} // namespace impact::rt

#endif
