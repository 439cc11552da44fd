// Runs access patterns: a state machine for each task and byte of memory, after
// Lackner and Godesa, SPES 2020 deliverable 5.3.D.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_PATTERNS_H
#define IMPACT_RT_OBSERVE_PATTERNS_PATTERNS_H

#include "observe/GranuleMap.h"
#include "observe/Observer.h"
#include "observe/patterns/Machine.h"

namespace impact::rt {

class PatternDetector : public Observer {
public:
  Interest start();
  void after(Task &Self, Operation &Done);
  void unmapped(uintptr_t Start, size_t Size) { Machines.forget(Start, Size); }
  void forked() { Machines.start(); }

private:
  void logSynchronisation(const Task &Self, const Operation &Done, Trigger On);

  Vector<Pattern> Patterns;
  GranuleMap<Machine> Machines;
  /// By Task::Index rather than by row, since a machine outlives its task.
  SynchronisationLog *Logs = nullptr;
};

} // namespace impact::rt

#endif
