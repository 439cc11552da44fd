// The outside of this process, as far as system calls can tell.
#ifndef IMPACT_RT_ENGINE_SERIAL_REALOUTSIDE_H
#define IMPACT_RT_ENGINE_SERIAL_REALOUTSIDE_H

#include "engine/serial/Turns.h"
#include "model/Outside.h"
#include "platform/SpinLock.h"

namespace impact::rt {

class RealOutside final : public Outside {
public:
  constexpr explicit RealOutside(Turns &TurnKeeper) : TurnKeeper(TurnKeeper) {}

  bool setsPace(const RunState &Run) override;
  bool mayWake(const RunState &Run, unsigned KnownThreads) override;
  bool mayWrite() override { return hasChildProcesses(); }
  uint64_t wait(uint64_t Limit) override;
  Task *takeAdoptedTask() override;

  /// The program talks to something that lives in real time.
  void noteRemotePeer() { HasRemotePeer = true; }
  /// The process is the child of a fork, so its parent lives in real time.
  void noteForkedChild() { IsForkedChild = true; }

  /// An adopted task asks to take turns. Thread-safe.
  void announceAdoptedTask(Task &Newcomer);
  /// Waits a moment for a thread that glibc is about to start.
  void expectAdoptedTask() const { futexWait(AdoptedCount, 0, Second); }

private:
  Turns &TurnKeeper;
  bool HasRemotePeer = false, IsForkedChild = false;
  SpinLock AdoptedLock;
  Vector<Task *> Adopted;
  /// The size of `Adopted`, as a futex word.
  uint32_t AdoptedCount = 0;
};

} // namespace impact::rt

#endif
