// Reading from streams. See Stdio.h.
#include "entry/interceptors/Stdio.h"

#include <cstring>

namespace impact::rt {
namespace {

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

/// Waits for input with a Receive event, unless the call will not block.
/// Returns the error that has ended the wait, or 0.
int awaitInput(Task &Self, FILE *Stream, Request Wanted) {
  // Another reader of the stream may fill the buffer meanwhile.
  auto IsBuffered = [&] { return Wanted.isBuffered(Stream); };
  FunctionRef<bool()> Test = IsBuffered;
  if (!engineWaits() || IsBuffered())
    return 0;
  // glibc sends what has been written before it reads, and the peer may be
  // waiting for that.
  if (glibc::hasBufferedOutput(Stream))
    flushStream(Stream);
  BlockingCall Call(Self, Action::Receive, glibc::descriptorOf(Stream));
  if (!Call.needsAttempts() || !Call.mayWait())
    return 0;
  Call.IsSatisfied = &Test;
  return awaitOnStream(Call, [&](int From) {
    return isReady(From, POLLIN) || IsBuffered() ? 1 : -EAGAIN;
  });
}

template <typename Call>
auto readStream(FILE *Stream, Request Wanted, Call Real) {
  Task *Self = enterForStream(Stream);
  if (!Self)
    return Real();
  int Error = awaitInput(*Self, Stream, Wanted);
  auto Result = Error ? failOnStream(Stream, Error, Real) : Real();
  orderSilently(*Self, Action::Acquire, AnyChannel);
  return Result;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

// `Arguments` and `Wanted` are in terms of the parameters that follow them.
#define IMPACT_READER(Result, Name, Arguments, Wanted, ...)                    \
  IMPACT_INTERCEPTOR(Result, Name, __VA_ARGS__) {                              \
    return readStream(Stream, Wanted, [&] { return REAL(Name) Arguments; });   \
  }

// The calls that have an _unlocked form. _FORTIFY_SOURCE calls the last two.
#define IMPACT_READERS(Suffix)                                                 \
  IMPACT_READER(int, getc##Suffix, (Stream), Request{1}, FILE *Stream)         \
  IMPACT_READER(int, fgetc##Suffix, (Stream), Request{1}, FILE *Stream)        \
  IMPACT_REPLACEMENT(int, getchar##Suffix, void) {                             \
    return impact_getc##Suffix(stdin);                                         \
  }                                                                            \
  IMPACT_READER(char *, fgets##Suffix, (Line, Size, Stream),                   \
                lineRequest(Size), char *Line, int Size, FILE *Stream)         \
  IMPACT_READER(size_t, fread##Suffix, (Items, Size, Count, Stream),           \
                Request{Size * Count}, void *Items, size_t Size, size_t Count, \
                FILE *Stream)                                                  \
  IMPACT_READER(char *, __fgets##Suffix##_chk, (Line, Capacity, Size, Stream), \
                lineRequest(Size), char *Line, size_t Capacity, int Size,      \
                FILE *Stream)                                                  \
  IMPACT_READER(size_t, __fread##Suffix##_chk,                                 \
                (Items, Capacity, Size, Count, Stream), Request{Size * Count}, \
                void *Items, size_t Capacity, size_t Size, size_t Count,       \
                FILE *Stream)
IMPACT_READERS()
IMPACT_READERS(_unlocked)

// What the inline forms of getc call.
IMPACT_READER(int, __uflow, (Stream), Request{1}, FILE *Stream)

// Without a place for the line, it fails at once.
IMPACT_READER(ssize_t, __getdelim, (Line, Size, End, Stream),
              (Request{Line && Size ? SIZE_MAX : 0, End}), char **Line,
              size_t *Size, int End, FILE *Stream)

IMPACT_REPLACEMENT(ssize_t, getdelim, char **Line, size_t *Size, int End,
                   FILE *Stream) {
  return impact___getdelim(Line, Size, End, Stream);
}

IMPACT_REPLACEMENT(ssize_t, getline, char **Line, size_t *Size, FILE *Stream) {
  return impact___getdelim(Line, Size, '\n', Stream);
}

// The headers choose among three families by the program's version of C.
IMPACT_READER(int, vfscanf, (Stream, Format, Values), scanRequest(Format),
              FILE *Stream, const char *Format, va_list Values)
IMPACT_READER(int, __isoc99_vfscanf, (Stream, Format, Values),
              scanRequest(Format), FILE *Stream, const char *Format,
              va_list Values)

IMPACT_INTERCEPTOR(int, __isoc23_vfscanf, FILE *Stream, const char *Format,
                   va_list Values) {
  // glibc has it since 2.38. It differs only in reading binary numbers.
  auto *Real = REAL(__isoc23_vfscanf);
  return Real ? readStream(Stream, scanRequest(Format),
                           [&] { return Real(Stream, Format, Values); })
              : impact___isoc99_vfscanf(Stream, Format, Values);
}

#define IMPACT_SCANNERS(Prefix)                                                \
  IMPACT_REPLACEMENT(int, Prefix##vscanf, const char *Format,                  \
                     va_list Values) {                                         \
    return impact_##Prefix##vfscanf(stdin, Format, Values);                    \
  }
IMPACT_SCANNERS()
IMPACT_SCANNERS(__isoc99_)
IMPACT_SCANNERS(__isoc23_)
