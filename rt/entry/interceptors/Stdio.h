// Streams on pipes and sockets. glibc's own reads and writes bypass the
// interceptors of read() and write(), so each stdio call first waits until its
// descriptor is ready. A call that needs a second transfer, as for a line that
// arrives in parts, may still block inside glibc and lose the turn.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_STDIO_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_STDIO_H

#include "entry/interceptors/BlockingCall.h"
#include "platform/glibc/Streams.h"

#include <cstdarg>
#include <cstdio>

namespace impact::rt {

/// The calling task, if the file's other end may be in this process; else null.
inline Task *enterForDescriptor(int Descriptor) {
  return recordedFile(Descriptor).Peers != Reach::Unknown ? enterRuntime()
                                                          : nullptr;
}

inline Task *enterForStream(FILE *Stream) {
  return Stream ? enterForDescriptor(glibc::descriptorOf(Stream)) : nullptr;
}

/// Waits until `Ready` no longer returns -EAGAIN. Returns the error that has
/// ended the wait, or 0.
inline int awaitOnStream(BlockingCall &Call, BlockingCall::Attempt Ready) {
  int Before = errno;
  long Result = Call.makeOrReplay(
      InputKind::StreamWait, true,
      [&] { return Call.finish(Call.attempt(Ready)); }, OnlyResult);
  int Error = exchange(errno, Before);
  return Result < 0 ? Error : 0;
}

/// Makes the real call with a descriptor that fails, after a signal or a
/// timeout has ended the wait. glibc then does all that an error calls for.
template <typename Call> auto failOnStream(FILE *Stream, int Error, Call Real) {
  int Descriptor = glibc::descriptorOf(Stream);
  glibc::setDescriptor(Stream, -1);
  auto Result = Real();
  glibc::setDescriptor(Stream, Descriptor);
  errno = Error;
  return Result;
}

/// fflush, with its event.
int flushStream(FILE *Stream);

} // namespace impact::rt

#endif
