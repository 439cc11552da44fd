// A process between the driver and what it starts. It adopts every orphan, and
// ends them all when the driver is done with them or is itself killed.
#ifndef IMPACT_TOOLS_EXEC_KEEPER_H
#define IMPACT_TOOLS_EXEC_KEEPER_H

#include "exec/Launch.h"
#include "support/Descriptor.h"

#include <absl/status/statusor.h>

#include <sys/types.h>

#include <memory>

namespace impact {

class Keeper {
public:
  /// `Epoch`, if given, is shared memory that changes with each run of a fork
  /// server; orphans do not outlive it for long.
  static absl::StatusOr<std::unique_ptr<Keeper>>
  start(const Launch &What, const volatile int32_t *Epoch = nullptr);
  /// Returns when no process is left.
  ~Keeper();

  /// Starts the program, once more if it has ended.
  void spawn();
  /// Readable when the program has ended, and its descendants with it.
  int descriptor() const { return Control.get(); }
  /// Blocks for the wait status.
  absl::StatusOr<int> waitStatus();

private:
  Keeper(pid_t Process, Descriptor Control, std::string Path)
      : Process(Process), Control(std::move(Control)), Path(std::move(Path)) {}

  pid_t Process;
  Descriptor Control;
  std::string Path;
};

} // namespace impact

#endif
