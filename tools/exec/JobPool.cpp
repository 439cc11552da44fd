#include "exec/JobPool.h"

#include "exec/ProgramFile.h"
#include "support/Interrupt.h"
#include "support/Status.h"

namespace impact {

absl::StatusOr<std::unique_ptr<Executor>> Executor::start(Target What) {
  return JobPool::create(std::move(What), /*Echo=*/false);
}

absl::StatusOr<std::unique_ptr<JobPool>> JobPool::create(Target What,
                                                         bool Echo) {
  auto Pool = std::make_unique<JobPool>();
  JobSetup &Setup = Pool->Setup;
  IMPACT_ASSIGN_OR_RETURN(Setup.Start, Launch::of(What));
  IMPACT_ASSIGN_OR_RETURN(ProgramFile File, inspectProgram(Setup.Start.Path));
  IMPACT_RETURN_IF_ERROR(checkRunnable(File, What.Command[0]));
  // Runs at the same time would write over each other's files.
  if (!What.OutputFiles.empty() || What.Jobs == 0)
    What.Jobs = 1;
  Setup.What = std::move(What);
  // Each run of a server has an environment of its own. And a process that
  // waits for a debugger must not be killed when the searched one ends.
  Setup.Start.KeepsDescendants = Setup.What.AttachDebugger != nullptr;
  Setup.UsesForkServer = File.RuntimeVersion && Setup.What.Client.empty() &&
                         !Setup.Start.KeepsDescendants;
  Setup.Echo = Echo;

  // LD_BIND_NOW binds symbols once, in the fork server, and not again in every
  // run. It fails if a library names a missing symbol that it never calls, so
  // the server is then started again without it.
  if (Setup.UsesForkServer && !getenv("LD_BIND_NOW") &&
      File.SiteTables.find("dlopen") == std::string::npos) {
    Setup.Start.Environment.emplace_back("LD_BIND_NOW=1");
    if (Pool->idleJob()->launch().ok())
      return Pool;
    Setup.Start.Environment.pop_back();
  }
  IMPACT_RETURN_IF_ERROR(Pool->idleJob()->launch());
  return Pool;
}

Job *JobPool::idleJob() {
  for (Job &Each : Jobs)
    if (!Each.busy())
      return &Each;
  return Jobs.size() < Setup.What.Jobs ? &Jobs.emplace_back(Setup) : nullptr;
}

void JobPool::startWaitingPlans() {
  for (Job *Free = nullptr; Started < Queue.size() && (Free = idleJob());) {
    QueuedRun &Next = Queue[Started++];
    if (absl::Status Begun = Free->begin(std::move(Next.Asked)); !Begun.ok()) {
      Next.Result = Begun;
      continue;
    }
    Next.Worker = Free;
    Running.push_back(&Next);
  }
}

bool JobPool::pollJobs(double &Since) {
  if (Running.empty())
    return false;
  Watched.resize(Running.size() * Job::WatchCount);
  auto Part = [&](size_t Index) {
    return std::span<pollfd, Job::WatchCount>(&Watched[Index * Job::WatchCount],
                                              Job::WatchCount);
  };
  int Milliseconds = INT_MAX;
  for (size_t Index = 0; Index < Running.size(); ++Index)
    Milliseconds =
        std::min(Milliseconds, Running[Index]->Worker->watch(Part(Index)));
  poll(Watched.data(), Watched.size(), Milliseconds);
  double Now = secondsNow(), Seconds = Now - std::exchange(Since, Now);
  for (size_t Index = 0; Index < Running.size(); ++Index)
    Running[Index]->Result =
        Running[Index]->Worker->advance(Part(Index), Seconds);
  std::erase_if(Running,
                [](QueuedRun *Each) { return Each->Result.has_value(); });
  return true;
}

absl::Status JobPool::submit(Plan Next) {
  if (interrupted())
    return absl::CancelledError("interrupted");
  Queue.push_back({std::move(Next)});
  startWaitingPlans();
  return absl::OkStatus();
}

void JobPool::awaitOldest(double Deadline) {
  double Since = secondsNow();
  while (!Queue.front().Result && !interrupted() && secondsNow() < Deadline) {
    pollJobs(Since);
    // Starting a fork server takes a while, and no output is read meanwhile.
    double Before = secondsNow();
    startWaitingPlans();
    Since += secondsNow() - Before;
  }
}

bool JobPool::awaitInTime() {
  if (Queue.empty())
    return true;
  awaitOldest(Setup.What.Cutoff);
  if (Queue.front().Result || interrupted())
    return true;
  if (Setup.What.OnCutoff)
    Setup.What.OnCutoff(secondsNow() - Queue.front().Worker->startedAt());
  discard();
  return false;
}

absl::StatusOr<Run> JobPool::collect() {
  if (Queue.empty())
    return absl::InternalError("no run was submitted");
  awaitOldest(HUGE_VAL);
  if (interrupted()) {
    discard();
    return absl::CancelledError("interrupted");
  }
  absl::StatusOr<Run> Done = *std::move(Queue.front().Result);
  Queue.pop_front();
  --Started;
  if (Done.ok() && Setup.What.OnRun)
    Setup.What.OnRun(*Done);
  return Done;
}

void JobPool::discard() {
  // Letting a short run end is cheaper than starting its server again.
  double Since = secondsNow(), Deadline = Since + 0.01;
  while (secondsNow() < Deadline && pollJobs(Since)) {
  }
  for (QueuedRun *Each : Running)
    Each->Worker->stop();
  Running.clear();
  Queue.clear();
  Started = 0;
}

} // namespace impact
