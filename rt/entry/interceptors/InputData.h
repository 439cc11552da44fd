// The data of an input. An interceptor describes once what its call has
// learned, in the words of this class. In a run that records, they copy it from
// the program's memory to the log, and in a replay the other way.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_INPUTDATA_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_INPUTDATA_H

#include "engine/serial/InputLog.h"
#include "entry/interceptors/Buffers.h"
#include "platform/FunctionRef.h"
#include "platform/Span.h"

#include <sys/socket.h>

namespace impact::rt {

class InputData {
public:
  /// To record. With null it only counts the bytes that it would need.
  InputData(long Result, char *Room) : Result(Result), Room(Room) {}
  /// To replay.
  explicit InputData(const Input &Saved)
      : Result(Saved.Result), Saved(&Saved),
        Room(&Driver.InputBytes[Saved.Offset]) {}

  /// The call's, in the kernel's form. A replay may change it.
  long Result;
  /// Null unless this is a replay.
  const Input *saved() const { return Saved; }
  size_t size() const { return Used; }

  void bytes(void *Place, size_t Size);
  template <typename T> void value(T &Place) { bytes(&Place, sizeof Place); }
  /// A buffer whose size goes in and out by a pointer. `Capacity` is what went
  /// in. Both pointers may be null.
  void filled(void *Buffer, socklen_t *Size, socklen_t Capacity);

  // `Count` is how many bytes the call has moved, or its error.

  void received(Buffers Into, long &Count, int Flags = 0);
  /// A replay sends nothing, and notes whether the bytes are the saved ones.
  void sent(Buffers Data, long &Count, int Flags = 0);

  /// What a replay does in place of bytes(), if it must see the size first.
  Span<const char> takePiece();

private:
  void addPiece(Buffers From, size_t Size);
  void noteChangedSend(Buffers Data, size_t Size) const;

  const Input *Saved = nullptr;
  char *Room;
  size_t Used = 0;
};

/// A description. It may be called twice, so it must change nothing unless it
/// is for a replay.
using Learned = FunctionRef<void(InputData &)>;
inline constexpr auto OnlyResult = [](InputData &) {};

/// What goes in by the pointer, if it is in use.
inline socklen_t capacityOf(const void *Buffer, const socklen_t *Size) {
  return Buffer && Size ? *Size : 0;
}

} // namespace impact::rt

#endif
