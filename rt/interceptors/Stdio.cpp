// Streams. glibc locks, reads and writes them past the other interceptors.
#include "interceptors/Descriptors.h"
#include "interceptors/Interceptor.h"

#include <cstdio>

using namespace impact::rt;

/// Other stdio calls take the same lock inside glibc, where a thread would
/// block with the turn, so the holder keeps the turn.
static void noteStreamLocked(FILE *Stream) {
  if (Thread *Self = enterRuntime()) {
    ++Self->StreamLocks;
    orderSilently(*Self, Action::Acquire, addressOf(Stream));
  }
}

IMPACT_INTERCEPTOR(void, flockfile, FILE *Stream) {
  REAL(flockfile)(Stream);
  noteStreamLocked(Stream);
}

IMPACT_INTERCEPTOR(int, ftrylockfile, FILE *Stream) {
  int Result = REAL(ftrylockfile)(Stream);
  if (Result == 0)
    noteStreamLocked(Stream);
  return Result;
}

IMPACT_INTERCEPTOR(void, funlockfile, FILE *Stream) {
  if (Thread *Self = enterRuntime()) {
    Self->StreamLocks -= Self->StreamLocks > 0;
    orderSilently(*Self, Action::Release, addressOf(Stream));
  }
  REAL(funlockfile)(Stream);
}

/// The calling thread, if the stream may lead to another one.
static Thread *enterForStream(FILE *Stream) {
  return Stream && isInside(Stream->_fileno) ? enterRuntime() : nullptr;
}

/// Waits for the first byte only: a line that comes in parts is a stall.
template <typename Call> static auto readStream(FILE *Stream, Call Real) {
  Thread *Self = enterForStream(Stream);
  if (!Self)
    return Real();
  if (Serial && Stream->_IO_read_ptr >= Stream->_IO_read_end)
    awaitInput(*Self, Stream->_fileno);
  auto Result = Real();
  orderSilently(*Self, Action::Acquire, AnyChannel);
  return Result;
}

IMPACT_INTERCEPTOR(char *, fgets, char *Line, int Size, FILE *Stream) {
  return readStream(Stream, [&] { return REAL(fgets)(Line, Size, Stream); });
}

IMPACT_INTERCEPTOR(ssize_t, __getdelim, char **Line, size_t *Size, int End,
                   FILE *Stream) {
  return readStream(Stream,
                    [&] { return REAL(__getdelim)(Line, Size, End, Stream); });
}

IMPACT_REPLACEMENT(ssize_t, getline, char **Line, size_t *Size, FILE *Stream) {
  return impact___getdelim(Line, Size, '\n', Stream);
}

IMPACT_INTERCEPTOR(size_t, fread, void *Items, size_t Size, size_t Count,
                   FILE *Stream) {
  return readStream(Stream,
                    [&] { return REAL(fread)(Items, Size, Count, Stream); });
}

IMPACT_INTERCEPTOR(int, fflush, FILE *Stream) {
  if (Thread *Self = enterForStream(Stream))
    announceSend(*Self, Stream->_fileno);
  return REAL(fflush)(Stream);
}

IMPACT_INTERCEPTOR(int, fclose, FILE *Stream) {
  if (Thread *Self = enterForStream(Stream)) {
    announceSend(*Self, Stream->_fileno);
    noteDescriptor(Stream->_fileno, Reach::Unknown);
  }
  return REAL(fclose)(Stream);
}
