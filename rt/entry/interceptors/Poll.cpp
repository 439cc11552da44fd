// Waiting for any of several descriptors.
#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Readiness.h"
#include "entry/interceptors/Signals.h"
#include "entry/interceptors/Sleep.h"

#include <climits>
#include <cstring>
#include <sys/epoll.h>
#include <sys/select.h>

namespace impact::rt {
namespace {

struct Poll {
  /// Whether the call would return at once, with a result or an error.
  bool (*IsOver)(const Wait &);
  const void *Subject;
  uint64_t Value;
  /// Null to wait for ever.
  const timespec *Time;
  const sigset_t *Mask;
};

/// `Real` makes the real call, with the timeout that it is given. `AllInside`
/// says whether only a task can make the descriptors ready. `Acquire` gets the
/// task and a result above 0, and acquires from those that are.
///
/// Every poll is an input, since a descriptor that leads outside may be added
/// to an epoll set during the wait.
template <typename Test, typename Call, typename Function>
int awaitAny(const Poll &What, Test AllInside, Call Real, Function Acquire,
             Learned Describe) {
  Task *Self = enterRuntime();
  if (!Self || (What.Time && !isValidDuration(*What.Time)))
    return Real(What.Time);
  Operation Receive = pollOperation(*Self);
  bool MayWait = !What.Time || asNanoseconds(*What.Time) > 0;
  Wait Until{What.IsOver, What.Subject, What.Value, virtualTimeAfter(What.Time),
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible};
  if (MayWait && engineWaits() && (mayGetOutsideSignal() || !AllInside()))
    Until.Flags |= Wait::Outside;
  OutsideCall Asked(*Self, InputKind::Poll);
  long Result = 0;
  if (Asked.isReplayed()) {
    Asked.awaitSaved(Receive, MayWait ? &Until : nullptr, What.Mask);
  } else {
    WaitResult Outcome =
        MayWait ? approachWithMask(*Self, Receive, Until, What.Mask)
                : approach(*Self, Receive);
    timespec AtOnce{};
    bool HasWaited = MayWait && Outcome != WaitResult::LeftToCaller;
    Result = Outcome == WaitResult::Interrupted
                 ? -EINTR
                 : asKernelResult(Real(HasWaited ? &AtOnce : What.Time));
  }
  Result = Asked.finish(Result, Describe);
  Receive.Flags |= Result <= 0 ? Event::Failed : 0;
  if (Result > 0)
    Acquire(*Self, Result);
  commit(*Self, Receive);
  return asLibraryResult(Result);
}

/// A poll or select with no descriptors is a sleep.
int sleepInPoll(const timespec *Time) {
  int Error = sleepOnClock(CLOCK_MONOTONIC, 0, Time, nullptr);
  return Error ? failWith(Error) : 0;
}

struct Milliseconds {
  explicit Milliseconds(int Count)
      : Time(asTimespec(max(Count, 0) * Millisecond)), IsEndless(Count < 0) {}
  const timespec *time() const { return IsEndless ? nullptr : &Time; }

  timespec Time;
  bool IsEndless;
};

/// `Real` is as for awaitAny.
template <typename Call>
int awaitEpoll(int Set, epoll_event *Events, int Capacity, const timespec *Time,
               const sigset_t *Mask, Call Real) {
  // Asking epoll itself would take its events away. But while it has none, the
  // call can be tried, to see whether it fails at once.
  timespec AtOnce{};
  int Early = 0;
  if ((!Time || asNanoseconds(*Time) > 0) && enterRuntime() && engineWaits() &&
      !Inputs.repeatsCalls() && !isReady(Set, POLLIN))
    Early = static_cast<int>(asKernelResult(Real(&AtOnce)));
  auto IsOver = [](const Wait &Until) {
    return isReady(static_cast<int>(Until.Value), POLLIN);
  };
  return awaitAny(
      {IsOver, nullptr, uint64_t(Set), Early ? &AtOnce : Time, Mask},
      [&] { return isInside(Set); },
      [&](const timespec *Limit) {
        return Early ? static_cast<int>(asLibraryResult(Early)) : Real(Limit);
      },
      [&](Task &Self, int Ready) {
        for (int Index = 0; Index < Ready; ++Index)
          acquireFromEpollMember(Self, Set, Events[Index].data.u64);
      },
      [&](InputData &Data) {
        Data.Result = min<long>(Data.Result, max(Capacity, 0));
        for (long Index = 0; Index < Data.Result; ++Index)
          describeEpollEvent(Data, Set, Events[Index]);
      });
}

/// The kernel reads no more of a set than it has room for descriptors, so a
/// program may pass its limit on open files as the count.
int bitsSelected(int Count) {
  if (Count <= FD_SETSIZE)
    return max(Count, 0);
  return min<long>(Count, readKernelField("/proc/thread-self/status",
                                          "FDSize:", FD_SETSIZE));
}

size_t bytesSelected(int Count) {
  return roundUp(bitsSelected(Count), NFDBITS) / CHAR_BIT;
}

struct SelectSets {
  int Count;
  fd_set *Sets[3];
};

/// select() has its own rules for hang-ups and errors, so ask it, with copies.
bool selectWouldReturn(const Wait &Until) {
  const auto &Asked = *static_cast<const SelectSets *>(Until.Subject);
  int Bits = bitsSelected(Asked.Count);
  size_t Size = bytesSelected(max(Bits, 1));
  void *Copies[3] = {};
  for (int Set = 0; Set < 3; ++Set)
    if (Asked.Sets[Set])
      Copies[Set] = memcpy(allocate(Size), Asked.Sets[Set], Size);
  timeval AtOnce{};
  long Result = systemCall(SYS_select, min(Bits, Asked.Count), Copies[0],
                           Copies[1], Copies[2], &AtOnce);
  for (void *Copy : Copies)
    if (Copy)
      deallocate(Copy, Size);
  return Result != 0;
}

bool allSelectedAreInside(const SelectSets &Asked) {
  if (Asked.Count <= 0 || Asked.Count > FD_SETSIZE)
    return false;
  for (int Descriptor = 0; Descriptor < Asked.Count; ++Descriptor)
    for (const fd_set *Set : Asked.Sets)
      if (Set && FD_ISSET(Descriptor, Set) && !isInside(Descriptor))
        return false;
  return true;
}

/// `Ready` is the number of bits that select() has left set.
void acquireFromSelected(Task &Self, const SelectSets &Asked, int Ready) {
  for (int Descriptor = 0; Ready > 0 && Descriptor < Asked.Count; ++Descriptor)
    for (const fd_set *Set : Asked.Sets)
      if (Set && FD_ISSET(Descriptor, Set)) {
        acquireFromReady(Self, Descriptor);
        --Ready;
      }
}

/// Linux tells select, and the system calls ppoll and pselect6, how much of
/// their time is left.
template <typename Call> long deductingTimeTaken(timespec *Time, Call Real) {
  uint64_t Start = engine().now();
  long Result = Real();
  if (Time && isValidDuration(*Time)) {
    uint64_t Length = asNanoseconds(*Time);
    *Time = asTimespec(Length - min(Length, engine().now() - Start));
  }
  return Result;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, ppoll, pollfd *Entries, nfds_t Count,
                   const timespec *Time, const sigset_t *Mask) {
  if (Count == 0 && Time && !Mask)
    return sleepInPoll(Time);
  auto IsOver = [](const Wait &Until) {
    return systemCall(SYS_poll, Until.Subject, Until.Value, 0) != 0;
  };
  auto AllInside = [&] {
    for (nfds_t Index = 0; Entries && Index < Count; ++Index)
      if (Entries[Index].fd >= 0 && !isInside(Entries[Index].fd))
        return false;
    return Count > 0;
  };
  return awaitAny(
      {IsOver, Entries, Count, Time, Mask}, AllInside,
      [&](const timespec *Limit) {
        return REAL(ppoll)(Entries, Count, Limit, Mask);
      },
      [&](Task &Self, int) {
        for (nfds_t Index = 0; Index < Count; ++Index)
          if (Entries[Index].revents)
            acquireFromReady(Self, Entries[Index].fd);
      },
      [&](InputData &Data) { describePollEntries(Data, Entries, Count); });
}

IMPACT_REPLACEMENT(int, poll, pollfd *Entries, nfds_t Count, int Timeout) {
  return impact_ppoll(Entries, Count, Milliseconds(Timeout).time(), nullptr);
}

IMPACT_REPLACEMENT(int, __ppoll_chk, pollfd *Entries, nfds_t Count,
                   const timespec *Time, const sigset_t *Mask,
                   size_t Capacity) {
  checkBufferSize(Count, Capacity / sizeof *Entries);
  return impact_ppoll(Entries, Count, Time, Mask);
}

IMPACT_REPLACEMENT(int, __poll_chk, pollfd *Entries, nfds_t Count, int Timeout,
                   size_t Capacity) {
  return impact___ppoll_chk(Entries, Count, Milliseconds(Timeout).time(),
                            nullptr, Capacity);
}

IMPACT_INTERCEPTOR(int, pselect, int Count, fd_set *Readable, fd_set *Writable,
                   fd_set *Urgent, const timespec *Time, const sigset_t *Mask) {
  if ((Count == 0 || (Count > 0 && !Readable && !Writable && !Urgent)) &&
      Time && !Mask)
    return sleepInPoll(Time);
  SelectSets Asked{Count, {Readable, Writable, Urgent}};
  return awaitAny(
      {selectWouldReturn, &Asked, 0, Time, Mask},
      [&] { return allSelectedAreInside(Asked); },
      [&](const timespec *Limit) {
        return REAL(pselect)(Count, Readable, Writable, Urgent, Limit, Mask);
      },
      [&](Task &Self, int Ready) { acquireFromSelected(Self, Asked, Ready); },
      [&](InputData &Data) {
        for (fd_set *Set : Asked.Sets)
          if (Data.Result >= 0)
            Data.bytes(Set, bytesSelected(Count));
      });
}

IMPACT_REPLACEMENT(int, select, int Count, fd_set *Readable, fd_set *Writable,
                   fd_set *Urgent, timeval *Time) {
  if (Time && (Time->tv_sec < 0 || Time->tv_usec < 0))
    return failWith(EINVAL);
  uint64_t Length =
      Time ? asNanoseconds({Time->tv_sec, 0}) + Time->tv_usec * Microsecond : 0;
  timespec Wide = asTimespec(Length);
  int Result = deductingTimeTaken(&Wide, [&] {
    return impact_pselect(Count, Readable, Writable, Urgent,
                          Time ? &Wide : nullptr, nullptr);
  });
  if (Time)
    *Time = narrow(Wide);
  return Result;
}

IMPACT_INTERCEPTOR(int, epoll_pwait, int Set, epoll_event *Events, int Capacity,
                   int Timeout, const sigset_t *Mask) {
  Milliseconds Limit(Timeout);
  return awaitEpoll(
      Set, Events, Capacity, Limit.time(), Mask, [&](const timespec *Time) {
        return REAL(epoll_pwait)(Set, Events, Capacity,
                                 Time == Limit.time() ? Timeout : 0, Mask);
      });
}

IMPACT_REPLACEMENT(int, epoll_wait, int Set, epoll_event *Events, int Capacity,
                   int Timeout) {
  return impact_epoll_pwait(Set, Events, Capacity, Timeout, nullptr);
}

IMPACT_INTERCEPTOR(int, epoll_pwait2, int Set, epoll_event *Events,
                   int Capacity, const timespec *Time, const sigset_t *Mask) {
  return awaitEpoll(
      Set, Events, Capacity, Time, Mask, [&](const timespec *Limit) {
        return REAL(epoll_pwait2)(Set, Events, Capacity, Limit, Mask);
      });
}

IMPACT_SYSTEM_CALL_ALIAS(poll);
IMPACT_SYSTEM_CALL_ALIAS(select);
IMPACT_SYSTEM_CALL_ALIAS(epoll_wait);

IMPACT_SYSTEM_CALL(ppoll, pollfd *Entries, unsigned Count, timespec *Time,
                   const uint64_t *Bits, size_t Size) {
  return withSignalSet(Bits, Size, [&](const sigset_t *Mask) {
    return deductingTimeTaken(
        Time, [&] { return impact_ppoll(Entries, Count, Time, Mask); });
  });
}

// The last argument points to two words: the set of signals, and its size.
IMPACT_SYSTEM_CALL(pselect6, int Count, fd_set *Readable, fd_set *Writable,
                   fd_set *Urgent, timespec *Time, const uintptr_t *Signals) {
  const auto *Bits = reinterpret_cast<uint64_t *>(Signals ? Signals[0] : 0);
  return withSignalSet(Bits, Bits ? Signals[1] : 0, [&](const sigset_t *Mask) {
    return deductingTimeTaken(Time, [&] {
      return impact_pselect(Count, Readable, Writable, Urgent, Time, Mask);
    });
  });
}

IMPACT_SYSTEM_CALL(epoll_pwait, int Set, epoll_event *Events, int Capacity,
                   int Timeout, const uint64_t *Bits, size_t Size) {
  return withSignalSet(Bits, Size, [&](const sigset_t *Mask) {
    return impact_epoll_pwait(Set, Events, Capacity, Timeout, Mask);
  });
}

// glibc has the function only since 2.35.
IMPACT_SYSTEM_CALL(epoll_pwait2, int Set, epoll_event *Events, int Capacity,
                   const timespec *Time, const uint64_t *Bits, size_t Size) {
  return withSignalSet(Bits, Size, [&](const sigset_t *Mask) {
    return awaitEpoll(
        Set, Events, Capacity, Time, Mask, [&](const timespec *Limit) {
          return static_cast<int>(realSyscall(SYS_epoll_pwait2, Set, Events,
                                              Capacity, Limit, Bits, Size));
        });
  });
}
