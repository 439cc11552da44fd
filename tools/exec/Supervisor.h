// The supervisor is a process between the driver and the program, shown by ps
// as "impact-keeper". As a child subreaper it adopts the program's orphans. It
// kills them all when the driver is done with them or is itself killed.
#ifndef IMPACT_TOOLS_EXEC_SUPERVISOR_H
#define IMPACT_TOOLS_EXEC_SUPERVISOR_H

#include "exec/Launch.h"
#include "support/Descriptor.h"

#include <absl/status/statusor.h>

#include <sys/types.h>

#include <memory>

namespace impact {

class Supervisor {
public:
  /// `Epoch`, if given, points to shared memory whose value changes with each
  /// run of a fork server. Orphans of a run are killed soon after it changes.
  static absl::StatusOr<std::unique_ptr<Supervisor>>
  start(const Launch &What, const volatile int32_t *Epoch = nullptr);
  /// Returns when no process is left.
  ~Supervisor();

  /// Starts the program. It may be called again once the program has ended.
  void spawn();
  /// Readable when the program has ended, and its descendants with it.
  int descriptor() const { return Control.get(); }
  /// Blocks for the wait status.
  absl::StatusOr<int> waitStatus();

private:
  Supervisor(pid_t Process, Descriptor Control, std::string Path)
      : Process(Process), Control(std::move(Control)), Path(std::move(Path)) {}

  pid_t Process;
  Descriptor Control;
  std::string Path;
};

} // namespace impact

#endif
