// The policy of an in-process search: a small cousin of the driver's portfolio.
// It tries a hold at each context that shares an object with another thread,
// races first, in turn with random schedules and pairs of holds.
#ifndef IMPACT_RT_ENTRY_EXPLORE_PLANNER_H
#define IMPACT_RT_ENTRY_EXPLORE_PLANNER_H

#include "entry/explore/Schedule.h"
#include "platform/HashMap.h"
#include "platform/Random.h"

namespace impact::rt {

class Planner {
public:
  explicit Planner(uint64_t Seed) : Chance(Seed, 0) {}
  ~Planner();
  Planner(const Planner &) = delete;

  Schedule next();
  /// Reads the evidence of the schedule that has just run.
  void learn();

private:
  void addCandidate(ContextIndex Where, bool IsUrgent);
  ContextKey anyCandidate();

  Random Chance;
  uint64_t Planned = 0;
  uint32_t RacesSeen = 0;
  HashSet Known;
  Vector<ContextKey> Candidates, Untried, Urgent;
};

} // namespace impact::rt

#endif
