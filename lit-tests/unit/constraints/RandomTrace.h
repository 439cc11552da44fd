// Traces that a program could have made, at random.
#ifndef IMPACT_TESTS_UNIT_CONSTRAINTS_RANDOMTRACE_H
#define IMPACT_TESTS_UNIT_CONSTRAINTS_RANDOMTRACE_H

#include "impact/format/Event.h"
#include "policy/search/RandomSource.h"

#include <vector>

namespace impact {

/// Threads come and go, take three locks, wait for signals and touch memory in
/// overlapping ranges.
class RandomTrace {
public:
  RandomTrace(uint64_t Seed, size_t MostLiving, uint64_t Bytes)
      : Random(Seed), MostLiving(MostLiving), Bytes(Bytes) {}

  std::vector<format::Event> make(size_t Length) {
    while (Events.size() < Length)
      step(Random.pick(Living));
    return std::move(Events);
  }

private:
  using Action = format::Action;
  static constexpr uint64_t Locks = 3, FirstLock = 64, Condition = 128,
                            Memory = 4096;
  static constexpr uint32_t Nobody = UINT32_MAX;

  void add(uint32_t Thread, Action What, uint64_t Object, uint32_t Argument = 0,
           uint8_t Flags = 0) {
    Events.push_back({Object, 0, 0, 0, 0, Thread, Argument, What, Flags, 0});
  }

  void step(uint32_t Thread) {
    switch (Random.below(12)) {
    case 0:
      return create(Thread);
    case 1:
      return joinAnother(Thread);
    case 2:
      return wakeAnother(Thread);
    case 3:
    case 4:
    case 5:
    case 6:
      return useLock(Thread, Random.below(Locks));
    default:
      return add(Thread,
                 Random.pick({Action::Read, Action::Read, Action::Write}),
                 Memory + Random.below(Bytes), Random.pick({1U, 2U, 4U}));
    }
  }

  void create(uint32_t Thread) {
    if (Living.size() == MostLiving)
      return;
    add(Thread, Action::Create, Threads);
    add(Threads, Action::Start, Threads);
    Living.push_back(Threads++);
  }

  void joinAnother(uint32_t Thread) {
    uint32_t Other = Random.pick(Living);
    if (Other == Thread || !Random.oneIn(3))
      return;
    for (uint64_t Lock = 0; Lock < Locks; ++Lock)
      if (Owners[Lock] == Other)
        useLock(Other, Lock);
    add(Other, Action::Finish, Other);
    add(Thread, Action::Join, Other);
    std::erase(Living, Other);
  }

  void wakeAnother(uint32_t Thread) {
    uint32_t Other = Random.pick(Living);
    if (Other == Thread)
      return;
    add(Other, Action::Wait, Condition);
    add(Thread, Action::Signal, Condition);
    add(Other, Action::Wake, Condition, Events.size());
  }

  void useLock(uint32_t Thread, uint64_t Lock) {
    using format::Event;
    uint32_t &Owner = Owners[Lock];
    if (Owner == Thread) {
      add(Thread, Action::Unlock, FirstLock + Lock);
      Owner = Nobody;
    } else if (Owner == Nobody) {
      add(Thread, Action::Lock, FirstLock + Lock, 0,
          Random.oneIn(8) ? Event::Try : 0);
      Owner = Thread;
    } else if (Random.oneIn(8)) {
      add(Thread, Action::Lock, FirstLock + Lock, 0,
          Event::Try | Event::Failed);
    }
  }

  search::RandomSource Random;
  size_t MostLiving;
  uint64_t Bytes;
  std::vector<format::Event> Events;
  std::vector<uint32_t> Living{0};
  uint32_t Threads = 1;
  uint32_t Owners[Locks] = {Nobody, Nobody, Nobody};
};

} // namespace impact

#endif
