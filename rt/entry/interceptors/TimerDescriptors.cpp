// Timer descriptors, which are virtual in serial mode.
//
// The program gets a real timerfd, which stays disarmed. The runtime adds the
// ticks of a virtual timer to it. The kernel keeps the interval of a disarmed
// timer, so that is where the file carries a tag that names its virtual timer.
// The tag follows every copy of the descriptor, and no other file has it.
#include "entry/interceptors/TimerDescriptors.h"

#include "engine/Modes.h"
#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Timers.h"

#include <cstdio>
#include <sys/ioctl.h>
#include <sys/timerfd.h>

namespace impact::rt {
namespace {

struct DescriptorTimer {
  /// Its `Name` is one of the file's descriptors, or NoDescriptor.
  ProgramTimer *Timer;
  /// The process that runs it. The child of a fork has only a copy.
  long Process;
  /// No file has its tag any more.
  bool IsFree;
  /// As it was last set. A fork disarms the copy of the timer itself.
  uint64_t FirstDeadline = Never, Interval = 0;
};

constinit Vector<DescriptorTimer> DescriptorTimers;

constexpr uintptr_t NoDescriptor = UINTPTR_MAX;
/// Two centuries, which no program gives as an interval.
constexpr time_t FirstTag = 200L * 365 * 24 * 3600;

timespec tagOf(const DescriptorTimer &Entry) {
  return {FirstTag + (&Entry - DescriptorTimers.begin()), Entry.Process};
}

/// Null if the file has no tag that this process knows.
DescriptorTimer *findTagged(int Descriptor) {
  itimerspec Real{};
  systemCall(SYS_timerfd_gettime, Descriptor, &Real);
  auto Index = static_cast<uint64_t>(Real.it_interval.tv_sec - FirstTag);
  return Index < DescriptorTimers.size() &&
                 DescriptorTimers[Index].Process == Real.it_interval.tv_nsec
             ? &DescriptorTimers[Index]
             : nullptr;
}

bool isRunHere(const DescriptorTimer *Entry) {
  return Entry && Entry->Process == systemCall(SYS_getpid);
}

/// A descriptor of the timer's file that is not in `Except`; or -1.
int findDescriptorOf(const ProgramTimer &Timer, DescriptorRange Except) {
  int Found = -1;
  auto Consider = [&](int Each) {
    const DescriptorTimer *Entry =
        Found < 0 && !Except.contains(Each) ? findTagged(Each) : nullptr;
    if (Entry && Entry->Timer == &Timer)
      Found = Each;
  };
  Consider(static_cast<int>(Timer.Name));
  if (Found < 0)
    forEachRecord({0, UINT32_MAX}, [&](int Each) {
      if (recordedFile(Each).IsTimer)
        Consider(Each);
    });
  return Found;
}

/// Also drops the ticks that have not been read.
void setTag(int Descriptor, const DescriptorTimer &Entry) {
  itimerspec Disarmed{tagOf(Entry), {}};
  systemCall(SYS_timerfd_settime, Descriptor, 0, &Disarmed, nullptr);
}

uint64_t takeTicks(int Descriptor) {
  uint64_t Ticks = 0;
  if (isReady(Descriptor, POLLIN))
    systemCall(SYS_read, Descriptor, &Ticks, sizeof Ticks);
  return Ticks;
}

/// Returns false if the kernel was built without the means.
bool setTicks(int Descriptor, uint64_t Ticks) {
  // TFD_IOC_SET_TICKS, whose header clashes with the C library's.
  constexpr unsigned long Command = _IOW('T', 0, uint64_t);
  return systemCall(SYS_ioctl, Descriptor, Command, &Ticks) == 0;
}

void addTicks(VirtualTimer &Fired, uint64_t Expirations) {
  auto &Timer = static_cast<ProgramTimer &>(Fired);
  int Descriptor = findDescriptorOf(Timer, only(-1));
  Timer.Name = Descriptor;
  // It was closed unseen, or another process has set it.
  if (Descriptor < 0)
    return disarmTimer(Timer);
  if (setTicks(Descriptor, takeTicks(Descriptor) + Expirations))
    return;
  // The real timer can still give a single tick.
  itimerspec AtOnce{tagOf(*findTagged(Descriptor)), {0, 1}};
  systemCall(SYS_timerfd_settime, Descriptor, 0, &AtOnce, nullptr);
  pollfd Entry{Descriptor, POLLIN, 0};
  systemCall(SYS_poll, &Entry, 1, Second / Millisecond);
}

void makeVirtual(Task &Self, int Descriptor, clockid_t Clock) {
  BusyScope Busy(Self);
  DescriptorTimer *Entry = DescriptorTimers.begin();
  while (Entry != DescriptorTimers.end() && !Entry->IsFree)
    ++Entry;
  if (Entry == DescriptorTimers.end())
    Entry = &DescriptorTimers.push({&addTimer(Self, Clock, 0, addTicks)});
  Entry->Timer->Clock = Clock;
  Entry->Timer->Name = Descriptor;
  *Entry = {Entry->Timer, systemCall(SYS_getpid), false};
  setTag(Descriptor, *Entry);
}

/// The setting of a virtual timer, or of the copy that a fork has made of one.
itimerspec currentSetting(const DescriptorTimer &Entry) {
  ProgramTimer Timer = *Entry.Timer;
  if (isRunHere(&Entry))
    return settingOf(Timer);
  uint64_t Now = engine().now(), First = Entry.FirstDeadline;
  Timer.Interval = Entry.Interval;
  Timer.Deadline = First > Now ? First
                   : Timer.Interval == 0
                       ? Never
                       : Now + Timer.Interval - (Now - First) % Timer.Interval;
  return settingOf(Timer);
}

/// Only /proc tells the clock of a timer that another process has made.
clockid_t clockOfTimer(int Descriptor) {
  char Path[48];
  snprintf(Path, sizeof Path, "/proc/thread-self/fdinfo/%d", Descriptor);
  return readKernelField(Path, "clockid:", CLOCK_MONOTONIC);
}

/// Sets a timer that is shared with another process, and so runs in real time.
long setRealTimer(int Descriptor, int Flags, itimerspec Setting,
                  itimerspec *Old) {
  if (Flags & TFD_TIMER_ABSTIME && asNanoseconds(Setting.it_value) > 0) {
    uint64_t Now = engine().now();
    uint64_t Due =
        Deadline{&Setting.it_value, clockOfTimer(Descriptor)}.virtualTime();
    Setting.it_value = asTimespec(max(Due, Now + 1) - Now);
  }
  long Result = systemCall(SYS_timerfd_settime, Descriptor, 0, &Setting, Old);
  if (Result == 0)
    Engines.Serial.outside().noteRemotePeer();
  return Result;
}

/// Virtual time has no moments before the run. So this moves a periodic timer
/// that starts earlier on by whole periods, and returns how many.
uint64_t skipPeriodsBeforeRun(itimerspec &Absolute, clockid_t Clock) {
  uint64_t Start = asNanoseconds(Absolute.it_value),
           Origin = clockOrigin(Clock),
           Period = asNanoseconds(Absolute.it_interval);
  if (Start == 0 || Start >= Origin || Period == 0)
    return 0;
  uint64_t Skipped = (Origin - Start - 1) / Period + 1;
  Absolute.it_value = asTimespec(Start + Skipped * Period);
  return Skipped;
}

bool isValidSetting(int Flags, const itimerspec *Setting) {
  return Setting && isValidDuration(Setting->it_value) &&
         isValidDuration(Setting->it_interval) &&
         (Flags & ~(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET)) == 0;
}

} // namespace

bool isVirtualTimer(int Descriptor) {
  if (isRunHere(findTagged(Descriptor)))
    return true;
  Engines.Serial.outside().noteRemotePeer();
  return false;
}

void moveTimersFrom(DescriptorRange Closing) {
  for (DescriptorTimer &Entry : DescriptorTimers) {
    ProgramTimer &Timer = *Entry.Timer;
    int Last = static_cast<int>(Timer.Name);
    if (!Closing.contains(Last) || !isRunHere(&Entry))
      continue;
    Timer.Name = findDescriptorOf(Timer, Closing);
    if (Timer.Name != NoDescriptor)
      continue;
    // Another process may still have the file, so the kernel takes over.
    if (findTagged(Last) == &Entry) {
      itimerspec Setting = settingOf(Timer);
      uint64_t Unread = takeTicks(Last);
      systemCall(SYS_timerfd_settime, Last, 0, &Setting, nullptr);
      if (Unread > 0)
        setTicks(Last, Unread);
      Entry.IsFree = true;
    }
    disarmTimer(Timer);
  }
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, timerfd_create, clockid_t Clock, int Flags) {
  int Descriptor =
      noteNewFile(REAL(timerfd_create)(Clock, Flags), Reach::Inside);
  if (Task *Self = Descriptor >= 0 ? enterSerialRuntime() : nullptr) {
    updateFile(Descriptor, [](OpenFile &File) { File.IsTimer = true; });
    makeVirtual(*Self, Descriptor, Clock);
  }
  return Descriptor;
}

IMPACT_INTERCEPTOR(int, timerfd_settime, int Descriptor, int Flags,
                   const itimerspec *Setting, itimerspec *Old) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Descriptor);
  Task *Self = enterSerialRuntime();
  if (!Self || !isValidSetting(Flags, Setting))
    return REAL(timerfd_settime)(Descriptor, Flags, Setting, Old);
  // The program may pass one structure as both.
  itimerspec New = *Setting;
  DescriptorTimer *Entry = findTagged(Descriptor);
  if (Entry && Old)
    *Old = currentSetting(*Entry);
  if (!isRunHere(Entry))
    return asLibraryResult(
        setRealTimer(Descriptor, Flags, New, Entry ? nullptr : Old));
  ProgramTimer &Timer = *Entry->Timer;
  Timer.Name = Descriptor;
  setTag(Descriptor, *Entry);
  bool IsAbsolute = Flags & TFD_TIMER_ABSTIME;
  if (uint64_t Missed = IsAbsolute ? skipPeriodsBeforeRun(New, Timer.Clock) : 0)
    addTicks(Timer, Missed);
  setTimer(*Self, Timer, IsAbsolute, New, nullptr);
  Entry->FirstDeadline = Timer.Deadline;
  Entry->Interval = Timer.Interval;
  return 0;
}

IMPACT_INTERCEPTOR(int, timerfd_gettime, int Descriptor, itimerspec *Setting) {
  int Result = REAL(timerfd_gettime)(Descriptor, Setting);
  if (Result == 0 && enterSerialRuntime())
    if (const DescriptorTimer *Entry = findTagged(Descriptor))
      *Setting = currentSetting(*Entry);
  return Result;
}

IMPACT_SYSTEM_CALL_ALIAS(timerfd_create);
IMPACT_SYSTEM_CALL_ALIAS(timerfd_settime);
IMPACT_SYSTEM_CALL_ALIAS(timerfd_gettime);
