#include "entry/interceptors/InputData.h"

#include "entry/interceptors/LivePipes.h"

#include <cerrno>
#include <cstring>

namespace impact::rt {

void InputData::addPiece(Buffers From, size_t Size) {
  auto Header = static_cast<format::PieceSize>(Size);
  if (Room) {
    memcpy(Room + Used, &Header, sizeof Header);
    From.forFirst(Size, [&](const char *Part, size_t Offset, size_t Length) {
      memcpy(Room + Used + sizeof Header + Offset, Part, Length);
    });
  }
  Used += sizeof Header + Size;
}

Span<const char> InputData::takePiece() {
  format::PieceSize Size = 0;
  if (Saved->Size - Used < sizeof Size)
    return {};
  memcpy(&Size, Room + Used, sizeof Size);
  Used += sizeof Size;
  Span<const char> Piece(Room + Used, min<size_t>(Size, Saved->Size - Used));
  Used += Piece.size();
  return Piece;
}

void InputData::bytes(void *Place, size_t Size) {
  iovec Whole{Place, Place ? Size : 0};
  if (!Saved)
    return addPiece({&Whole, 1}, Whole.iov_len);
  if (Span<const char> Piece = takePiece(); Place && !Piece.empty())
    memcpy(Place, Piece.begin(), min(Size, Piece.size()));
}

void InputData::filled(void *Buffer, socklen_t *Size, socklen_t Capacity) {
  bytes(Buffer ? Size : nullptr, sizeof *Size);
  bytes(Buffer, Buffer && Size ? min(*Size, Capacity) : 0);
}

void InputData::received(Buffers Into, long &Count, int Flags) {
  if (Count <= 0)
    return;
  // With MSG_TRUNC the count may exceed the buffers, and TCP then needs none.
  bool HasBuffers = !(Flags & MSG_TRUNC) || Into.pieceAt(0).iov_base;
  size_t Capacity = HasBuffers ? Into.size() : 0;
  if (!Saved)
    return addPiece(Into, min<size_t>(Count, Capacity));
  Span<const char> Piece = takePiece();
  if (Piece.size() > Capacity) {
    InputLog::noteMismatch(*Saved, Saved->Kind, Saved->Descriptor);
    Count = static_cast<long>(Capacity);
  }
  size_t Size = min(Piece.size(), Capacity);
  if (!(Flags & MSG_PEEK) && drainLivePipe(*Saved, Into, Size))
    return;
  Into.forFirst(Size, [&](char *Part, size_t Offset, size_t Length) {
    memcpy(Part, Piece.begin() + Offset, Length);
  });
}

void InputData::noteChangedSend(Buffers Data, size_t Size) const {
  format::SharedSummary &Summary = Driver.Header->Shared;
  auto Number = static_cast<uint32_t>(Saved - Driver.Inputs.begin() + 1);
  if (uint32_t None = 0; !compareExchange(Summary.ChangedSend, None, Number))
    return;
  Summary.ChangedSize = Size;
  Data.forFirst(min(Size, sizeof Summary.ChangedBytes),
                [&](const char *Part, size_t Offset, size_t Length) {
                  memcpy(Summary.ChangedBytes + Offset, Part, Length);
                });
}

void InputData::sent(Buffers Data, long &Count, int Flags) {
  if (Saved && Count == -EPIPE && !(Flags & MSG_NOSIGNAL))
    systemCall(SYS_tgkill, systemCall(SYS_getpid), currentSystemId(), SIGPIPE);
  if (Count < 0)
    return;
  uint64_t Offered = Data.size();
  if (!Saved) {
    addPiece(Data, Count);
    return value(Offered);
  }
  Span<const char> Piece = takePiece();
  uint64_t OfferedThen = 0;
  value(OfferedThen);
  // If all went out then, all does now, however much it is.
  size_t Size = OfferedThen == Piece.size()
                    ? Offered
                    : min<size_t>(Offered, Piece.size());
  bool IsSame = Size == Piece.size();
  Data.forFirst(Size, [&](const char *Part, size_t Offset, size_t Length) {
    IsSame = IsSame && !memcmp(Part, Piece.begin() + Offset, Length);
  });
  if (!IsSame)
    noteChangedSend(Data, Size);
  fillLivePipe(*Saved, Data, Size);
  Count = static_cast<long>(Size);
}

} // namespace impact::rt
