// One of an executor's slots: it carries out one run at a time.
#ifndef IMPACT_TOOLS_EXEC_JOB_H
#define IMPACT_TOOLS_EXEC_JOB_H

#include "exec/Capture.h"
#include "exec/Client.h"
#include "exec/SharedChannel.h"
#include "exec/Supervisor.h"

#include <poll.h>

#include <optional>
#include <span>

namespace impact {

/// What the jobs of one executor share.
struct JobSetup {
  Target What;
  Launch Start;
  /// The program itself has the runtime, so it can be a fork server.
  bool UsesForkServer = false;
  /// Show the program's output as it comes.
  bool Echo = false;
  Program Known;
};

class Job {
public:
  static constexpr size_t OwnWatchCount = 4,
                          WatchCount = OwnWatchCount + Client::WatchCount;

  explicit Job(JobSetup &Setup) : Setup(Setup) {}
  ~Job() { stop(); }

  /// Makes sure that the fork server, if there is to be one, is up.
  absl::Status launch();
  absl::Status begin(Plan Next);
  bool busy() const { return CurrentPlan.has_value(); }
  /// The secondsNow() at which its last run began.
  double startedAt() const { return StartedAt; }

  /// Fills in what to poll for a busy job, and says for how many milliseconds.
  int watch(std::span<pollfd, WatchCount> Watched) const;
  /// Handles the result of a poll, and returns the run if it has ended.
  /// `Seconds` count towards the time limit: they are the time that the driver
  /// has spent on waiting and on reading output since the last call. Time spent
  /// on other work does not count, since the run may be blocked on its output.
  std::optional<absl::StatusOr<Run>>
  advance(std::span<const pollfd, WatchCount> Watched, double Seconds);

  /// Ends all of its processes.
  void stop();

private:
  enum class Cause {
    /// The program has ended.
    Ended,
    TimedOut,
    /// The driver has ended it, since the run has no more to show.
    Stopped,
  };

  absl::Status openStreams();
  absl::Status awaitServer();
  absl::StatusOr<int> receiveStatus(bool FromServer);
  void drain(Capture &Stream);
  absl::Status handlePoll(std::span<const pollfd, WatchCount> Watched);
  std::optional<Cause> causeToEnd();
  bool replayIsOver();
  void attachDebugger(Cause Why);
  bool mayHaveFailed() const;
  absl::StatusOr<Run> finish(Cause Why);
  absl::Status checkRuntime(const Run &Done) const;
  absl::Status judge(Run &Done, const Plan &Followed, Cause Why,
                     const std::string &OutputFailure) const;
  bool matchesOutput() const { return !Setup.What.Patterns.empty(); }
  /// The capture for standard error. If output patterns are matched, both
  /// streams go into one, as under CTest.
  Capture &errors() { return matchesOutput() ? Output : Errors; }

  JobSetup &Setup;
  SharedChannel Channel;
  Descriptor Input, Server;
  Capture Output, Errors;
  std::unique_ptr<Supervisor> Processes;

  std::optional<Plan> CurrentPlan;
  /// The run's client, if it has one, and Run::Number.
  std::unique_ptr<Client> Tester;
  uint64_t Number = 0;
  /// Once the program has ended.
  std::optional<int> WaitStatus;
  /// The value of Waited when a finding was first seen, and when a replay was
  /// first seen to be at its end.
  std::optional<double> FoundAt, ReachedEndAt;
  double LaunchedAt = 0, StartedAt = 0, Waited = 0;
  /// The value of Waited when the run last printed faster than the driver read.
  std::optional<double> FloodedAt;
  /// countMemoryKills() at the launch.
  uint64_t MemoryKills = 0;
};

} // namespace impact

#endif
