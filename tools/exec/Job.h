// One of an executor's slots: it carries out one run at a time.
#ifndef IMPACT_TOOLS_EXEC_JOB_H
#define IMPACT_TOOLS_EXEC_JOB_H

#include "exec/Capture.h"
#include "exec/Keeper.h"
#include "exec/SharedChannel.h"

#include <poll.h>

#include <optional>
#include <span>

namespace impact {

/// What the jobs of one executor share.
struct JobSetup {
  Target What;
  Launch Start;
  /// The program itself has the runtime, so it can be a fork server.
  bool Forks = false;
  /// Show the program's output as it comes.
  bool Echo = false;
  Program Known;
};

class Job {
public:
  static constexpr size_t WatchCount = 4;

  explicit Job(JobSetup &Setup) : Setup(Setup) {}

  /// Makes sure that the fork server, if there is to be one, is up.
  absl::Status launch();
  absl::Status begin(Plan Next);
  bool busy() const { return Asked.has_value(); }
  /// The secondsNow() at which its last run began.
  double startedAt() const { return StartedAt; }

  /// Fills in what to poll for a busy job, and says for how many milliseconds.
  int watch(std::span<pollfd, WatchCount> Watched) const;
  /// Acts on the poll, which took `Seconds`. Gives the result of a run that has
  /// ended. The time limit counts only such seconds: while the driver is away,
  /// a run may be waiting for it to read a pipe.
  std::optional<absl::StatusOr<Run>>
  advance(std::span<const pollfd, WatchCount> Watched, double Seconds);

  /// Ends all of its processes.
  void stop();

private:
  enum class Cause { Ended, TimedOut };

  absl::Status openStreams();
  absl::Status awaitServer();
  absl::StatusOr<int> receiveStatus(bool FromServer);
  absl::StatusOr<Run> finish(Cause Why, int WaitStatus);
  absl::Status judge(Run &Done, const Plan &Followed, Cause Why,
                     const std::string &Complaint) const;
  bool matchesOutput() const { return !Setup.What.Patterns.empty(); }
  /// Patterns see both streams in one, as under CTest.
  Capture &errors() { return matchesOutput() ? Output : Errors; }

  JobSetup &Setup;
  SharedChannel Channel;
  Descriptor Input, Server;
  Capture Output, Errors;
  std::unique_ptr<Keeper> Processes;

  std::optional<Plan> Asked;
  double StartedAt = 0, Waited = 0;
  /// The run's count of steps, and the value of Waited when it last grew.
  uint64_t Steps = 0;
  double LastStepAt = 0;
};

} // namespace impact

#endif
