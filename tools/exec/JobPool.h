// The executor that runs real processes.
#ifndef IMPACT_TOOLS_EXEC_JOBPOOL_H
#define IMPACT_TOOLS_EXEC_JOBPOOL_H

#include "exec/Executor.h"
#include "exec/Job.h"

#include <deque>

namespace impact {

class JobPool final : public Executor {
public:
  /// With `Echo`, the program's output is shown as it comes.
  static absl::StatusOr<std::unique_ptr<JobPool>> create(Target What,
                                                         bool Echo);

  absl::Status submit(Plan Next) override;
  absl::StatusOr<Run> collect() override;
  bool awaitInTime() override;
  void discard() override;
  Program &program() override { return Setup.Known; }
  void setTimeout(double Seconds) override {
    Setup.What.TimeoutSeconds = Seconds;
  }
  const Target &target() const override { return Setup.What; }

private:
  struct QueuedRun {
    Plan Asked;
    /// The job that is running the plan; null until it starts.
    Job *Worker = nullptr;
    std::optional<absl::StatusOr<Run>> Result = std::nullopt;
  };

  Job *idleJob();
  void startWaitingPlans();
  /// Waits a short while for the running jobs. False if there are none. They
  /// are charged the time from `Since`, which moves up to the end of the poll.
  bool pollJobs(double &Since);
  /// Waits until the oldest run has a result, Ctrl-C is pressed, or the
  /// deadline passes.
  void awaitOldest(double Deadline);

  JobSetup Setup;
  std::deque<Job> Jobs;
  /// Oldest first. The first `Started` of them have been given to a job.
  std::deque<QueuedRun> Queue;
  size_t Started = 0;
  std::vector<QueuedRun *> Running;
  std::vector<pollfd> Watched;
};

} // namespace impact

#endif
