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
  const Target &target() const override { return Setup.What; }

private:
  struct Ticket {
    Plan Asked;
    /// While it runs.
    Job *Worker = nullptr;
    std::optional<absl::StatusOr<Run>> Result = std::nullopt;
  };

  Job *idleJob();
  void startWaitingPlans();
  /// Waits a short while for the running jobs. False if there are none.
  bool pollJobs();
  /// Until the oldest ticket has its result, Ctrl-C, or the deadline.
  void awaitOldest(double Deadline);

  JobSetup Setup;
  std::deque<Job> Jobs;
  /// Oldest first. The first `Started` of them have been given to a job.
  std::deque<Ticket> Tickets;
  size_t Started = 0;
  std::vector<Ticket *> Running;
  std::vector<pollfd> Watched;
};

} // namespace impact

#endif
