// Loads the shared libraries of the option `analysers`, and passes events to
// them through the interface in impact/analyser.h.
#ifndef IMPACT_RT_OBSERVE_ANALYSERS_ANALYSERS_H
#define IMPACT_RT_OBSERVE_ANALYSERS_ANALYSERS_H

#include "impact/analyser.h"
#include "observe/Observer.h"

namespace impact::rt {

class AnalyserHost : public Observer {
public:
  Interest start();
  void before(Task &Self, const Operation &Next);
  void after(Task &Self, Operation &Done);
  void unmapped(uintptr_t Start, size_t Size);
  void end();

private:
  using Callback = void (*impact_analyser::*)(const impact_event *);

  void load(const char *Name);
  void call(Callback Which, const impact_event &Event) const;
  void finishAccess(const Task &Self) const;

  Vector<impact_analyser> Loaded;
  impact_host Services{};
  /// A plain access happens after its hook has returned, so analysers are told
  /// that it is done at the task's next event. The kind is 0 if there is none.
  PerTask<impact_event> Unfinished;
};

} // namespace impact::rt

#endif
