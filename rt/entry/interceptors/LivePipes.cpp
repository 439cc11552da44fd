#include "entry/interceptors/LivePipes.h"

#include "entry/interceptors/BlockingCall.h"
#include "platform/glibc/Threads.h"

#include <linux/magic.h>
#include <sys/statfs.h>

namespace impact::rt {
namespace {

bool isNamedPipe(int Descriptor, const OpenFile &File) {
  struct statfs System {};
  return File.Kind == FileKind::Pipe &&
         systemCall(SYS_fstatfs, Descriptor, &System) == 0 &&
         System.f_type != PIPEFS_MAGIC;
}

/// Moves the bytes, and returns whether all of them went. The other end gets
/// some time, but only until it has once let that run out.
bool moveThroughPipe(Action What, const Input &Saved, Buffers Data,
                     size_t Size) {
  int Pipe = Saved.Descriptor;
  OpenFile File = examineFile(Pipe);
  if (File.IsNetworkSocket || isNamedPipe(Pipe, File))
    return false;
  // Otherwise the wait would cost the task its turn.
  BusyScope Busy(*CurrentTask);
  bool Waits = !File.HasStalled && File.Kind != FileKind::Other;
  uint64_t Deadline = Waits ? deadlineForChild(Saved) : 0;
  for (size_t Done = 0; Done < Size;) {
    iovec Piece = Data.pieceAt(Done);
    Piece.iov_len = min(Piece.iov_len, Size - Done);
    // A datagram must go in one call.
    bool IsWhole = Done == 0 && Size == Data.size();
    long Moved = attemptVector(What, Pipe, IsWhole ? Data : Buffers{&Piece, 1});
    if (Moved > 0) {
      Done += Moved;
    } else if (Moved == -EAGAIN && realNow() < Deadline) {
      pollfd Entry{Pipe, readinessFor(What), 0};
      systemCall(SYS_poll, &Entry, 1, /*Milliseconds=*/10);
    } else {
      updateFile(Pipe, [](OpenFile &Each) { Each.HasStalled = true; });
      return false;
    }
  }
  return !File.HasStalled;
}

} // namespace

uint64_t deadlineForChild(const Input &Saved) {
  // The child may be the process that the user is looking at.
  if (Driver.has(&format::RunSetup::AttachesDebugger))
    return Never;
  // Virtual time has kept to real time while the child lived.
  return realNow() + 2 * (Second + Saved.Time);
}

bool drainLivePipe(const Input &Saved, Buffers Into, size_t Size) {
  return moveThroughPipe(Action::Receive, Saved, Into, Size) &&
         recordedFile(Saved.Descriptor).HasOwnBytes;
}

void fillLivePipe(const Input &Saved, Buffers Data, size_t Size) {
  OpenFile File = recordedFile(Saved.Descriptor);
  if (File.IsNetworkSocket)
    return;
  // The ends of a pipe have one inode, and those of a pair of sockets two.
  updateFiles([&](OpenFile &Each) {
    Each.HasOwnBytes |=
        File.Channel != 0 && Each.Channel == File.Channel &&
        (File.Kind == FileKind::Pipe || Each.Inode != File.Inode);
  });
  BusyScope Busy(*CurrentTask);
  // The child may have gone by now, though it was there in the saved run.
  uint64_t Broken = bitOfSignal(SIGPIPE);
  uint64_t Mask = changeSignalMask(SIG_BLOCK, Broken);
  if (timespec AtOnce{}; !moveThroughPipe(Action::Send, Saved, Data, Size))
    systemCall(SYS_rt_sigtimedwait, &Broken, nullptr, &AtOnce, sizeof Broken);
  changeSignalMask(SIG_SETMASK, Mask);
}

} // namespace impact::rt
