// The option record=: adds the run to a baseline when it ends.
#ifndef IMPACT_RT_OBSERVE_BASELINE_RECORDER_H
#define IMPACT_RT_OBSERVE_BASELINE_RECORDER_H

#include "impact/baseline/BloomSet.h"
#include "observe/Observer.h"

namespace impact::rt {

class BaselineRecorder : public Observer {
public:
  Interest start();
  void end();

private:
  void checkRecordPath() const;
  void storeRun() const;

  /// Absolute, since the program may change its directory.
  const char *RecordPath = nullptr;
  baseline::BloomSet RecordedStates{};
};

} // namespace impact::rt

#endif
