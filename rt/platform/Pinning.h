// Keeps the process on one processor, where threads that take turns switch
// fastest. The program is still told of all the processors that it had, since
// it sizes its thread pools by them.
#ifndef IMPACT_RT_PLATFORM_PINNING_H
#define IMPACT_RT_PLATFORM_PINNING_H

#include <cstddef>
#include <sched.h>

namespace impact::rt {

class Pinning {
public:
  /// Pins the calling thread, and so the threads that it starts later.
  void pin();
  void unpin();

  /// The program has begun to choose processors itself, so nothing is pinned or
  /// hidden from now on. Returns the mask to give back to each of its threads,
  /// or null if they were never pinned.
  const cpu_set_t *handOver();

  /// Corrects a mask that the kernel has just reported.
  void hide(void *Mask, size_t Size) const;

private:
  bool IsDecided = false;
  cpu_set_t Original{}, Pinned{};
};

} // namespace impact::rt

#endif
