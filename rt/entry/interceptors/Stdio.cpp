// Streams on pipes and sockets. glibc's own reads and writes bypass the
// interceptors of read() and write(), so each stdio call first waits until its
// descriptor is ready. A call that needs a second transfer, as for a line that
// arrives in parts, may still block inside glibc and stall the run.
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "platform/glibc/Streams.h"

#include <cstdarg>
#include <cstdio>
#include <cstring>

using namespace impact::rt;

namespace {

/// The calling task, if the stream's other end may be in this process; else
/// null.
Task *enterForStream(FILE *Stream) {
  return Stream && mayLeadInside(glibc::descriptorOf(Stream)) ? enterRuntime()
                                                              : nullptr;
}

/// What a reader wants: `Size` bytes, or fewer up to `Delimiter`.
struct Request {
  size_t Size;
  int Delimiter = EOF;
  bool SkipsSpace = false;

  bool isBuffered(const FILE *Stream) const {
    Span<const char> Buffered = glibc::bufferedInput(Stream);
    const char *Next = Buffered.begin(), *End = Buffered.end();
    while (SkipsSpace && Next < End && strchr(" \t\n\v\f\r", *Next))
      ++Next;
    size_t Left = End - Next;
    return Left >= Size || glibc::readsWithoutBuffer(Stream) ||
           (Delimiter != EOF && Left > 0 && memchr(Next, Delimiter, Left));
  }
};

Request lineRequest(int Capacity) {
  return {static_cast<size_t>(max(Capacity, 1) - 1), '\n'};
}

/// What the format's first directive needs.
Request scanRequest(const char *Format) {
  if (*Format != '%')
    return {*Format != 0, EOF, *Format && strchr(" \t\n", *Format)};
  char Conversion = Format[1 + strspn(Format + 1, "0123456789$*'hjlLmqtz")];
  return {Conversion != 'n', EOF, !strchr("cC[", Conversion)};
}

template <typename Call>
auto readStream(FILE *Stream, Request Wanted, Call Real) {
  Task *Self = enterForStream(Stream);
  if (!Self)
    return Real();
  awaitInput(*Self, glibc::descriptorOf(Stream),
             [&] { return Wanted.isBuffered(Stream); });
  auto Result = Real();
  orderSilently(*Self, Action::Acquire, AnyChannel);
  return Result;
}

/// `Overflows` is given the free room in the stream's buffer, and says whether
/// the call will write to the descriptor.
template <typename Test> void announceWrite(FILE *Stream, Test Overflows) {
  Task *Self = enterForStream(Stream);
  if (!Self)
    return;
  int Descriptor = glibc::descriptorOf(Stream);
  Operation Send = channelOperation(*Self, Action::Send, Descriptor);

  bool Waits = isBlocking(Descriptor, 0) && !isReady(Descriptor, POLLOUT) &&
               Overflows(glibc::roomForOutput(Stream));
  if (!Waits || !awaitDescriptor(*Self, Send, Descriptor))
    return announceSend(*Self, Descriptor);
  Send.Changed = true;
  commitTransfer(*Self, Send);
}

void announceBytes(FILE *Stream, size_t Size) {
  announceWrite(Stream, [&](size_t Room) { return Size > Room; });
}

void announceText(FILE *Stream, const char *Text) {
  announceWrite(Stream, [&](size_t Room) { return strlen(Text) > Room; });
}

void announceFormat(FILE *Stream, const char *Format, va_list Values) {
  announceWrite(Stream, [&](size_t Room) {
    va_list Copy;
    va_copy(Copy, Values);
    int Size = vsnprintf(nullptr, 0, Format, Copy);
    va_end(Copy);
    return Size > 0 && static_cast<size_t>(Size) > Room;
  });
}

void announceFlush(FILE *Stream) {
  announceWrite(Stream,
                [&](size_t) { return glibc::hasBufferedOutput(Stream); });
}

} // namespace

// `Arguments` and `Wanted` are in terms of the parameters that follow them.
#define IMPACT_READER(Result, Name, Arguments, Wanted, ...)                    \
  IMPACT_INTERCEPTOR(Result, Name, __VA_ARGS__) {                              \
    return readStream(Stream, Wanted, [&] { return REAL(Name) Arguments; });   \
  }
#define IMPACT_WRITER(Result, Name, Arguments, Announcement, ...)              \
  IMPACT_INTERCEPTOR(Result, Name, __VA_ARGS__) {                              \
    Announcement;                                                              \
    return REAL(Name) Arguments;                                               \
  }
// A function with `...`, in terms of its twin that takes `Values`.
#define IMPACT_VARIADIC(Name, Twin, Arguments, ...)                            \
  IMPACT_REPLACEMENT(int, Name, __VA_ARGS__, const char *Format, ...) {        \
    va_list Values;                                                            \
    va_start(Values, Format);                                                  \
    int Result = impact_##Twin Arguments;                                      \
    va_end(Values);                                                            \
    return Result;                                                             \
  }

// The calls that have an _unlocked form.
#define IMPACT_STREAM_CALLS(Suffix)                                            \
  IMPACT_READER(int, getc##Suffix, (Stream), Request{1}, FILE *Stream)         \
  IMPACT_READER(int, fgetc##Suffix, (Stream), Request{1}, FILE *Stream)        \
  IMPACT_READER(char *, fgets##Suffix, (Line, Size, Stream),                   \
                lineRequest(Size), char *Line, int Size, FILE *Stream)         \
  IMPACT_READER(size_t, fread##Suffix, (Items, Size, Count, Stream),           \
                Request{Size * Count}, void *Items, size_t Size, size_t Count, \
                FILE *Stream)                                                  \
  IMPACT_WRITER(int, putc##Suffix, (Byte, Stream), announceBytes(Stream, 1),   \
                int Byte, FILE *Stream)                                        \
  IMPACT_WRITER(int, fputc##Suffix, (Byte, Stream), announceBytes(Stream, 1),  \
                int Byte, FILE *Stream)                                        \
  IMPACT_WRITER(int, fputs##Suffix, (Text, Stream),                            \
                announceText(Stream, Text), const char *Text, FILE *Stream)    \
  IMPACT_WRITER(size_t, fwrite##Suffix, (Items, Size, Count, Stream),          \
                announceBytes(Stream, (Size * Count)), const void *Items,      \
                size_t Size, size_t Count, FILE *Stream)                       \
  IMPACT_WRITER(int, fflush##Suffix, (Stream), announceFlush(Stream),          \
                FILE *Stream)
IMPACT_STREAM_CALLS()
IMPACT_STREAM_CALLS(_unlocked)

// What the inline forms of getc and putc call.
IMPACT_READER(int, __uflow, (Stream), Request{1}, FILE *Stream)
IMPACT_WRITER(int, __overflow, (Stream, Byte), announceBytes(Stream, 1),
              FILE *Stream, int Byte)

IMPACT_READER(ssize_t, __getdelim, (Line, Size, End, Stream),
              (Request{SIZE_MAX, End}), char **Line, size_t *Size, int End,
              FILE *Stream)

IMPACT_REPLACEMENT(ssize_t, getdelim, char **Line, size_t *Size, int End,
                   FILE *Stream) {
  return impact___getdelim(Line, Size, End, Stream);
}

IMPACT_REPLACEMENT(ssize_t, getline, char **Line, size_t *Size, FILE *Stream) {
  return impact___getdelim(Line, Size, '\n', Stream);
}

IMPACT_READER(int, __isoc99_vfscanf, (Stream, Format, Values),
              scanRequest(Format), FILE *Stream, const char *Format,
              va_list Values)
IMPACT_VARIADIC(__isoc99_fscanf, __isoc99_vfscanf, (Stream, Format, Values),
                FILE *Stream)
IMPACT_WRITER(int, vfprintf, (Stream, Format, Values),
              announceFormat(Stream, Format, Values), FILE *Stream,
              const char *Format, va_list Values)
IMPACT_VARIADIC(fprintf, vfprintf, (Stream, Format, Values), FILE *Stream)

// _FORTIFY_SOURCE calls these instead.
IMPACT_READER(char *, __fgets_chk, (Line, Capacity, Size, Stream),
              lineRequest(Size), char *Line, size_t Capacity, int Size,
              FILE *Stream)
IMPACT_READER(size_t, __fread_chk, (Items, Capacity, Size, Count, Stream),
              Request{Size * Count}, void *Items, size_t Capacity, size_t Size,
              size_t Count, FILE *Stream)
IMPACT_WRITER(int, __vfprintf_chk, (Stream, Level, Format, Values),
              announceFormat(Stream, Format, Values), FILE *Stream, int Level,
              const char *Format, va_list Values)
IMPACT_VARIADIC(__fprintf_chk, __vfprintf_chk, (Stream, Level, Format, Values),
                FILE *Stream, int Level)

/// dprintf takes a descriptor, and makes a temporary stream for each call.
static void announcePrint(int Descriptor) {
  if (Task *Self = mayLeadInside(Descriptor) ? enterRuntime() : nullptr)
    announceSend(*Self, Descriptor);
}

IMPACT_WRITER(int, vdprintf, (Descriptor, Format, Values),
              announcePrint(Descriptor), int Descriptor, const char *Format,
              va_list Values)
IMPACT_VARIADIC(dprintf, vdprintf, (Descriptor, Format, Values), int Descriptor)
IMPACT_WRITER(int, __vdprintf_chk, (Descriptor, Level, Format, Values),
              announcePrint(Descriptor), int Descriptor, int Level,
              const char *Format, va_list Values)
IMPACT_VARIADIC(__dprintf_chk, __vdprintf_chk,
                (Descriptor, Level, Format, Values), int Descriptor, int Level)

IMPACT_INTERCEPTOR(int, fclose, FILE *Stream) {
  announceFlush(Stream);
  if (Stream)
    noteDescriptor(glibc::descriptorOf(Stream), Reach::Unknown);
  return REAL(fclose)(Stream);
}
