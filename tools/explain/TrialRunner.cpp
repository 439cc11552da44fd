#include "explain/TrialRunner.h"

#include "support/Interrupt.h"

namespace impact {

TrialRunner::TrialRunner(Executor &Runner, const Failure &Wanted,
                         double Seconds, unsigned Runs)
    : Runner(Runner), Wanted(Wanted), Deadline(secondsNow() + Seconds),
      RunsLeft(Runs) {}

bool TrialRunner::exhausted() const {
  return RunsLeft == 0 || secondsNow() >= Deadline;
}

std::optional<Run> TrialRunner::attempt(const Plan &Next) {
  if (exhausted())
    return std::nullopt;
  absl::StatusOr<Run> Done = Runner.run(Next);
  RunsLeft = Done.ok() ? RunsLeft - 1 : 0;
  if (!Done.ok())
    return std::nullopt;
  checkOutput(*Done, Wanted.ReferenceOutput);
  return *std::move(Done);
}

bool TrialRunner::endsAsWanted(const Run &Done) const {
  return !Done.Findings.empty() &&
         signatureOf(program(), Done) == Wanted.Signature;
}

std::optional<Trial> TrialRunner::fails(Plan Next) {
  std::optional<Run> Done = attempt(Next);
  if (!Done || !endsAsWanted(*Done))
    return std::nullopt;
  return Trial{std::move(Next), *std::move(Done)};
}

std::optional<Run> TrialRunner::passes(const Plan &Next) {
  std::optional<Run> Done = attempt(Next);
  return Done && Done->Findings.empty() ? std::move(Done) : std::nullopt;
}

} // namespace impact
