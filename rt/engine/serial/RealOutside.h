// The outside of this process, as far as system calls can tell.
#ifndef IMPACT_RT_ENGINE_SERIAL_REALOUTSIDE_H
#define IMPACT_RT_ENGINE_SERIAL_REALOUTSIDE_H

#include "model/Outside.h"
#include "platform/SpinLock.h"

namespace impact::rt {

class RealOutside final : public Outside {
public:
  bool setsPace(const RunState &Run) override;
  bool mayWake(const RunState &Run) override;
  bool mayWrite() override { return hasChildProcesses(); }
  uint64_t wait(const RunState &Run, uint64_t Limit) override;
  uint64_t waitWhileIdle(const RunState &Run, uint64_t Now,
                         uint64_t Limit) override;
  bool mayMakeRequest(const RunState &Run) override;
  bool isUsedUpBefore(const RunState &Run, uint64_t Time) override;
  void endReplay() override;
  Task *takeAdoptedTask() override;

  /// The program talks to something that lives in real time.
  void noteRemotePeer() { HasRemotePeer = true; }
  /// Another process has started this one, and lives in real time.
  void noteParent() { HasParent = true; }

  /// Ends a wait(), since a task may have become able to run. Thread-safe.
  void announceNews();
  /// An adopted task asks to take turns. Thread-safe.
  void announceAdoptedTask(Task &Newcomer);
  /// Waits a moment for a thread that glibc is about to start.
  void expectAdoptedTask() const { futexWait(AdoptedCount, 0, Second); }

private:
  bool processesSetPace(const RunState &Run) const;
  void findUnknownThreads(const RunState &Run);
  bool unseenThreadsAreActive(const RunState &Run);
  uint64_t quietTime(const RunState &Run);
  bool mayBeEndedByParent(const RunState &Run);

  bool HasRemotePeer = false, HasParent = false;
  /// The real time at which the run's steps were first seen to be `QuietAt`.
  uint64_t QuietAt = Never, QuietSince = 0;
  /// Under a client: the real time less the virtual time, or 0 if not yet set.
  uint64_t ClockOffset = 0;
  /// The kernel's numbers of the threads that have no task, when last sought.
  Vector<int> UnknownThreads;
  SpinLock AdoptedLock;
  Vector<Task *> Adopted;
  /// Futex words: the size of `Adopted`, and whether there is news.
  uint32_t AdoptedCount = 0, HasNews = 0;
};

} // namespace impact::rt

#endif
