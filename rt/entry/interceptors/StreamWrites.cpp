// Writing to streams, and opening and closing them. See Stdio.h.
#include "entry/interceptors/Sockets.h"
#include "entry/interceptors/Stdio.h"

#include <cstring>
#include <fcntl.h>
#include <linux/sock_diag.h>

IMPACT_REAL(int, fflush, FILE *);

namespace impact::rt {
namespace {

// glibc's write cannot be tried, so these two foretell whether it would block.
// In doubt they say no: a write that blocks after all only loses the turn.

bool socketWouldBlock(int Socket, FunctionRef<size_t()> Size) {
  uint32_t Memory[SK_MEMINFO_VARS] = {};
  socklen_t MemorySize = sizeof Memory;
  return !isReady(Socket, POLLOUT) && Size() > 0 &&
         systemCall(SYS_getsockopt, Socket, SOL_SOCKET, SO_MEMINFO, Memory,
                    &MemorySize) == 0 &&
         max(Memory[SK_MEMINFO_WMEM_ALLOC], Memory[SK_MEMINFO_WMEM_QUEUED]) >=
             Memory[SK_MEMINFO_SNDBUF];
}

/// poll() calls a pipe full when its last page is begun, but small writes go on
/// into that page.
bool pipeWouldBlock(int Pipe, FunctionRef<size_t()> Size) {
  size_t Queued = bytesQueued(Pipe), Start = recordedFile(Pipe).LastPageStart;
  if (isReady(Pipe, POLLOUT)) {
    if (Queued != Start)
      updateFile(Pipe, [&](OpenFile &File) { File.LastPageStart = Queued; });
    return false;
  }
  // If it holds more than that allows, something else has written since.
  size_t End = Queued <= Start + PageSize
                   ? Start + PageSize
                   : systemCall(SYS_fcntl, Pipe, F_GETPIPE_SZ);
  size_t Bytes = Size();
  return Bytes > 0 && Queued + Bytes > End;
}

/// Makes the Send event of a call that writes `Size()` bytes to the descriptor,
/// once there is room. Returns the error that has ended the wait, or 0.
int awaitRoom(Task &Self, int Descriptor, FunctionRef<size_t()> Size) {
  if (!engineWaits())
    return announceSend(Self, Descriptor), 0;
  BlockingCall Call(Self, Action::Send, Descriptor);
  return awaitOnStream(Call, [&](int To) {
    bool Blocks = Call.kind() == FileKind::Pipe ? pipeWouldBlock(To, Size)
                                                : socketWouldBlock(To, Size);
    return Blocks && Call.mayWait() ? -EAGAIN : 0;
  });
}

/// What a writer has: `Size` bytes, a text, or a format with its values.
struct Output {
  size_t Size = 0;
  const char *Text = nullptr;
  va_list *Values = nullptr;
  bool Flushes = false;

  size_t size() const {
    if (!Values)
      return Size + (Text ? strlen(Text) : 0);
    va_list Copy;
    va_copy(Copy, *Values);
    int Length = vsnprintf(nullptr, 0, Text, Copy);
    va_end(Copy);
    return max(Length, 0);
  }
};

// A parameter that is declared as a va_list is a pointer to one.
Output formatted(const char *Format, va_list Values) {
  return {0, Format, reinterpret_cast<va_list *>(Values)};
}

template <typename Call>
auto writeStream(FILE *Stream, Output Data, Call Real) {
  Task *Self = enterForStream(Stream);
  if (!Self)
    return Real();
  int Descriptor = glibc::descriptorOf(Stream);
  auto Size = [&] {
    return glibc::bytesWrittenOut(Stream, Data.size(), Data.Flushes);
  };
  if (int Error = awaitRoom(*Self, Descriptor, Size))
    return failOnStream(Stream, Error, Real);
  auto Result = Real();
  flushTcp(Descriptor);
  return Result;
}

/// dprintf takes a descriptor, and makes a temporary stream for each call.
template <typename Call> int printTo(int Descriptor, Output Data, Call Real) {
  Task *Self = enterForDescriptor(Descriptor);
  if (!Self)
    return Real();
  bool MayWrite =
      (systemCall(SYS_fcntl, Descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
  auto Size = [&] { return MayWrite ? Data.size() : 0; };
  int Error = awaitRoom(*Self, Descriptor, Size);
  while (Error == EINTR && glibc::PrintRestarts)
    Error = awaitRoom(*Self, Descriptor, Size);
  if (Error)
    return failWith(Error);
  int Result = Real();
  flushTcp(Descriptor);
  return Result;
}

} // namespace

int flushStream(FILE *Stream) {
  return writeStream(Stream, {.Flushes = true},
                     [&] { return REAL(fflush)(Stream); });
}

} // namespace impact::rt

using namespace impact::rt;

// `Arguments`, `To` and `Data` are in terms of the parameters that follow them.
#define IMPACT_WRITER(Result, Name, Arguments, To, Data, ...)                  \
  IMPACT_INTERCEPTOR(Result, Name, __VA_ARGS__) {                              \
    return writeStream(To, Data, [&] { return REAL(Name) Arguments; });        \
  }

// The calls that have an _unlocked form.
#define IMPACT_WRITERS(Suffix)                                                 \
  IMPACT_WRITER(int, putc##Suffix, (Byte, Stream), Stream, Output{1},          \
                int Byte, FILE *Stream)                                        \
  IMPACT_WRITER(int, fputc##Suffix, (Byte, Stream), Stream, Output{1},         \
                int Byte, FILE *Stream)                                        \
  IMPACT_WRITER(int, putchar##Suffix, (Byte), stdout, Output{1}, int Byte)     \
  IMPACT_WRITER(int, fputs##Suffix, (Text, Stream), Stream, (Output{0, Text}), \
                const char *Text, FILE *Stream)                                \
  IMPACT_WRITER(size_t, fwrite##Suffix, (Items, Size, Count, Stream), Stream,  \
                Output{Size * Count}, const void *Items, size_t Size,          \
                size_t Count, FILE *Stream)
IMPACT_WRITERS()
IMPACT_WRITERS(_unlocked)

IMPACT_WRITER(int, puts, (Text), stdout, (Output{1, Text}), const char *Text)
// What the inline forms of putc call.
IMPACT_WRITER(int, __overflow, (Stream, Byte), Stream, Output{1}, FILE *Stream,
              int Byte)

IMPACT_REPLACEMENT(int, fflush, FILE *Stream) { return flushStream(Stream); }
IMPACT_WRITER(int, fflush_unlocked, (Stream), Stream, Output{.Flushes = true},
              FILE *Stream)

IMPACT_WRITER(int, vfprintf, (Stream, Format, Values), Stream,
              formatted(Format, Values), FILE *Stream, const char *Format,
              va_list Values)

IMPACT_REPLACEMENT(int, vprintf, const char *Format, va_list Values) {
  return impact_vfprintf(stdout, Format, Values);
}

IMPACT_INTERCEPTOR(int, vdprintf, int Descriptor, const char *Format,
                   va_list Values) {
  return printTo(Descriptor, formatted(Format, Values),
                 [&] { return REAL(vdprintf)(Descriptor, Format, Values); });
}

// _FORTIFY_SOURCE calls these instead.
IMPACT_WRITER(int, __vfprintf_chk, (Stream, Level, Format, Values), Stream,
              formatted(Format, Values), FILE *Stream, int Level,
              const char *Format, va_list Values)

IMPACT_REPLACEMENT(int, __vprintf_chk, int Level, const char *Format,
                   va_list Values) {
  return impact___vfprintf_chk(stdout, Level, Format, Values);
}

IMPACT_INTERCEPTOR(int, __vdprintf_chk, int Descriptor, int Level,
                   const char *Format, va_list Values) {
  return printTo(Descriptor, formatted(Format, Values), [&] {
    return REAL(__vdprintf_chk)(Descriptor, Level, Format, Values);
  });
}

// For speed, the other stdio calls trust the descriptor's record. So it is
// brought up to date here, where the stream begins.
IMPACT_INTERCEPTOR(FILE *, fdopen, int Descriptor, const char *Mode) {
  examineFile(Descriptor);
  return REAL(fdopen)(Descriptor, Mode);
}

IMPACT_INTERCEPTOR(int, fclose, FILE *Stream) {
  if (!Stream)
    return REAL(fclose)(Stream);
  bool Fails = enterForStream(Stream) && glibc::hasBufferedOutput(Stream) &&
               flushStream(Stream) != 0;
  int Error = errno;
  announceClose(only(glibc::descriptorOf(Stream)));
  int Result = REAL(fclose)(Stream);
  return Fails ? failWith(Error) : Result;
}
