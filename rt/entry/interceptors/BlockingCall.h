// A call on one descriptor that may have to wait.
//
// poll() cannot say whether a call would block: it calls a socket full long
// before a write waits, and says nothing of a call that fails at once. So in
// serial mode the call itself is tried, in a form that does not block. Only
// when the kernel refuses that does the task give up the turn. It tries again
// when poll() calls the file ready, which is when the kernel would wake it.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_BLOCKINGCALL_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_BLOCKINGCALL_H

#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/OutsideCall.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/uio.h>

namespace impact::rt {

inline short readinessFor(Action What) {
  return What == Action::Receive ? POLLIN : POLLOUT;
}
/// Whether poll() reports one of these, an error or a hang-up.
bool isReady(int Descriptor, short Events);
/// The bytes in a pipe, or that a socket has to read.
size_t bytesQueued(int Descriptor);
/// Whether only a task of this serial run can make the descriptor ready.
bool isInside(int Descriptor);
/// Whether the engine does the waiting, so that no call may block.
bool engineWaits();

class BlockingCall {
public:
  /// Makes the call on the given descriptor, without blocking. The result is in
  /// the kernel's form, and is -EAGAIN if the call would block.
  using Attempt = FunctionRef<long(int Descriptor)>;

  /// `What` is Send or Receive.
  BlockingCall(Task &Self, Action What, int Descriptor);
  BlockingCall(const BlockingCall &) = delete;

  int descriptor() const { return Descriptor; }
  FileKind kind() const { return File.Kind; }
  /// Whether to use attempt(). If not, use makeAsItIs().
  bool needsAttempts() const;
  /// Makes the event, and the real call, which has the library's form.
  long makeAsItIs(FunctionRef<long()> Real);

  /// Makes the call, or one part of it, and its event. It waits and tries again
  /// for as long as the real call would block. `IsRefused` says that an attempt
  /// has just found no room. The result is in the kernel's form.
  long attempt(Attempt Make, bool IsRefused = false);
  /// False if the file is non-blocking.
  bool mayWait();
  void neverWait() { Waits = Answer::No; }
  /// Call it last. It returns the result in the library's form.
  long finish(long Result);

  /// Makes the call in whichever of those two ways it needs.
  template <typename RealCall, typename ModelledCall>
  long make(bool MayBlock, RealCall Real, ModelledCall InAttempts) {
    return MayBlock && needsAttempts() ? finish(InAttempts(*this))
                                       : makeAsItIs(Real);
  }
  /// `Live` makes the call and its events. If the file leads outside, that is
  /// recorded, or else replayed in its place. Results are in the library's
  /// form.
  long makeOrReplay(InputKind Kind, bool MayBlock, FunctionRef<long()> Live,
                    Learned Describe);

  /// A call that is blocked in the kernel holds its file open, and a close of
  /// the descriptor does not end it. This gives each such call a spare one.
  static void keepFilesOpen(DescriptorRange Closing);

  /// When a wait ends with EAGAIN. If it is 0, the socket's timeout decides.
  uint64_t Due = 0;
  /// A test that also ends a wait, or null. Any thread may call it.
  const FunctionRef<bool()> *IsSatisfied = nullptr;

private:
  enum class Answer : uint8_t { NotAsked, Yes, No };
  /// What the task waits for before its next attempt.
  enum class Await : uint8_t { Nothing, Readiness, Moment };

  static bool isOver(const Wait &Until);
  bool fileIsReady() const;
  Wait waitFor(Await Goal);
  int approachStep(Operation &Step, Await Goal);
  long commitReceipt(Operation &Step, long Result);
  void replayEvents(bool MayBlock);
  void countEvent() const;
  void closeSpare();

  Task &Self;
  const Action What;
  int Descriptor;
  OpenFile File;
  /// Not null within makeOrReplay().
  OutsideCall *AsInput = nullptr;
  Answer Waits = Answer::NotAsked;
  bool HasSpare = false, HasSocketTimeout = false, HasTransferred = false;
};

/// The frame of an interceptor. `Real` makes the real call, and `InAttempts`
/// does the same with the BlockingCall that it is given.
template <typename RealCall, typename ModelledCall>
long transfer(Action What, int Descriptor, bool MayBlock, RealCall Real,
              ModelledCall InAttempts, Learned Describe) {
  Task *Self = Descriptor >= 0 ? enterRuntime() : nullptr;
  if (!Self)
    return Real();
  BlockingCall Call(*Self, What, Descriptor);
  return Call.makeOrReplay(
      What == Action::Send ? InputKind::Send : InputKind::Receive, MayBlock,
      [&] { return Call.make(MayBlock, Real, InAttempts); }, Describe);
}

/// An attempt at readv or writev. It leaves the flags of the open file alone,
/// since other processes may share them.
long attemptVector(Action What, int Descriptor, Buffers Data);

/// What _FORTIFY_SOURCE checks.
void checkBufferSize(size_t Size, size_t Capacity);

} // namespace impact::rt

#endif
