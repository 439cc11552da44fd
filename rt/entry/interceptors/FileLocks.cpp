// Locks that belong to an open file, and so can exclude other threads: flock,
// and fcntl's F_OFD_ commands. The older fcntl locks belong to the whole
// process, so no thread waits for another on them.
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"

#include <fcntl.h>
#include <sys/file.h>

using namespace impact::rt;

namespace {

/// The system call that takes the lock if it is free.
struct FileLockAttempt {
  long Number, Descriptor, Command;
  void *Range;
};

/// The only way to learn whether the lock is free is to take it. Any thread may
/// do so on behalf of the waiting task, and taking it twice does no harm.
bool attemptFileLock(const Wait &Until) {
  const auto &Try = *static_cast<const FileLockAttempt *>(Until.Subject);
  return systemCall(Try.Number, Try.Descriptor, Try.Command, Try.Range) !=
         -EAGAIN;
}

template <typename Call>
int changeFileLock(FileLockAttempt Try, bool Unlocks, bool Waits, Call Real) {
  Task *Self = enterRuntime();
  if (!Self)
    return Real();
  auto Descriptor = static_cast<int>(Try.Descriptor);
  if (!examineFile(Descriptor).HasLock)
    updateFile(Descriptor, [](OpenFile &File) { File.HasLock = true; });
  // Every call counts as a release, since a change between shared and exclusive
  // also gives a lock up.
  announceSend(*Self, Descriptor);
  if (Unlocks)
    return Real();
  Wait Until{attemptFileLock, &Try, 0, Never,
             Wait::AsksKernel | Wait::Interruptible | Wait::Restartable |
                 Wait::Outside};
  if (Try.Number == SYS_fcntl)
    Until.Flags |= Wait::Cancellable;
  Operation Taking = channelOperation(*Self, Action::Receive, -1);
  int Result = approach(*Self, Taking, Waits ? &Until : nullptr) ==
                       WaitResult::Interrupted
                   ? failWith(EINTR)
                   : Real();
  Taking.Flags |= Result < 0 ? Event::Failed : 0;
  Taking.Changed = Result == 0;
  commitTransfer(*Self, Taking);
  return Result;
}

} // namespace

IMPACT_INTERCEPTOR(int, flock, int Descriptor, int Command) {
  return changeFileLock({SYS_flock, Descriptor, Command | LOCK_NB, nullptr},
                        Command & LOCK_UN, !(Command & LOCK_NB),
                        [&] { return REAL(flock)(Descriptor, Command); });
}

IMPACT_REAL(int, fcntl, int, int, ...);

IMPACT_REPLACEMENT(int, fcntl, int Descriptor, int Command, void *Argument) {
  auto Real = [&] { return REAL(fcntl)(Descriptor, Command, Argument); };
  if (Command == F_DUPFD || Command == F_DUPFD_CLOEXEC)
    return noteCopy(Descriptor, Real());
  if ((Command != F_OFD_SETLK && Command != F_OFD_SETLKW) || !Argument)
    return Real();
  return changeFileLock({SYS_fcntl, Descriptor, F_OFD_SETLK, Argument},
                        static_cast<struct flock *>(Argument)->l_type ==
                            F_UNLCK,
                        Command == F_OFD_SETLKW, Real);
}

IMPACT_REPLACEMENT(int, fcntl64, int Descriptor, int Command, void *Argument) {
  return impact_fcntl(Descriptor, Command, Argument);
}

IMPACT_SYSTEM_CALL_ALIAS(flock);
IMPACT_SYSTEM_CALL_ALIAS(fcntl);
