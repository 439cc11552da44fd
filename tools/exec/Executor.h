// Runs plans on a program, several at a time, from one thread.
#ifndef IMPACT_TOOLS_EXEC_EXECUTOR_H
#define IMPACT_TOOLS_EXEC_EXECUTOR_H

#include "exec/Target.h"
#include "model/Program.h"
#include "model/Run.h"

#include <absl/status/statusor.h>

#include <memory>

namespace impact {

/// An error status means that Impact could not do its job, and says why in
/// words for the user. After Ctrl-C, calls return a Cancelled status.
class Executor {
public:
  static absl::StatusOr<std::unique_ptr<Executor>> start(Target What);
  virtual ~Executor() = default;

  /// Queues a run. It starts as soon as one of the jobs is free.
  virtual absl::Status submit(Plan Next) = 0;
  /// The result of the oldest plan not yet collected, so that a search does not
  /// depend on which job was faster. Its contexts are added to program().
  virtual absl::StatusOr<Run> collect() = 0;
  /// Waits until collect() would not. If the target's Cutoff comes first, it
  /// forgets the plans not yet collected, and returns false.
  virtual bool awaitInTime() { return true; }
  /// Forgets the plans not yet collected.
  virtual void discard() = 0;

  virtual Program &program() = 0;
  virtual const Target &target() const = 0;
  virtual void setTimeout(double Seconds) = 0;

  /// One run, when no other is queued.
  absl::StatusOr<Run> run(Plan Only) {
    if (absl::Status Queued = submit(std::move(Only)); !Queued.ok())
      return Queued;
    return collect();
  }
};

} // namespace impact

#endif
