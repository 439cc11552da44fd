#include "cli/VerbRunner.h"

#include "cli/RunCutoff.h"
#include "cli/SearchSettings.h"
#include "model/Run.h"
#include "report/FailOn.h"
#include "report/Verdict.h"
#include "support/Interrupt.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {

Report reportOf(const absl::Status &Failed) {
  Report Result;
  Result.Interrupted = absl::IsCancelled(Failed);
  if (!Result.Interrupted)
    Result.Error = std::string(Failed.message());
  return Result;
}

Report executeOnce(Verb &Action, Options Given, Progress &Line,
                   bool *OneThread) {
  uint64_t Runs = 0;
  size_t EventsKept = 0;
  bool Truncated = false, HasStarted = false, HasSchedules = false;
  RunCutoff Cutoff(Given);
  for (Target &Each : Given.Programs)
    Each.OnRun = [&, Also = Each.OnRun](const Run &Done) {
      if (Also)
        Also(Done);
      ++Runs;
      HasStarted |= !Done.Threads.empty();
      HasSchedules |= Done.hasOtherSchedules();
      if (Done.isTruncated()) {
        Truncated = true;
        EventsKept =
            std::max(EventsKept, Done.Events.size() + Done.UnreadEvents);
      }
    };
  absl::StatusOr<Report> Returned = Action.execute(Given, Line);
  Report Result = reportOf(Returned.status());
  Result.Runs = Runs;
  if (Returned.ok())
    Result = *std::move(Returned);
  Result.Interrupted |= interrupted();
  if (!Given.Programs.empty())
    completeScope(Given, Result.Scope);
  applyFailOn(Given.FailsOn, Result);
  Cutoff.addToReport(Result);
  if (Truncated)
    Result.Notes.push_back(concat(
        "Only the first ", counted(EventsKept, "event"),
        " of a run were kept, to steer the search and to explain a finding; "
        "--option max_events=N lifts this limit."));
  if (!HasStarted || HasSchedules || outcomeOf(Result) == Outcome::Error)
    return Result;

  std::string Remark = Given.Programs.back().Command[0] +
                       " never started a second thread, so it has no schedules "
                       "to search; give it arguments or input that make it use "
                       "threads";
  if (outcomeOf(Result) != Outcome::Clean) {
    Result.Notes.push_back(Remark);
    return Result;
  }
  Result.Error = Remark;
  if (OneThread)
    *OneThread = true;
  return Result;
}

Report executeRequest(Verb &Action, const Request &Asked, Progress &Line) {
  if (!Asked.GitRevision.empty())
    return executeOnRevision(Action, Asked, Line);
  if (Asked.Suite)
    return executeSuite(Action, Asked, Line);
  return executeOnce(Action, Asked.Given, Line);
}

} // namespace impact
