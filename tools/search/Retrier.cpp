#include "search/Retrier.h"

#include "exec/Ending.h"
#include "exec/Tool.h"
#include "support/Interrupt.h"
#include "support/Limits.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>

#include <csignal>

namespace impact {
namespace {

using format::FindingKind;

/// Short runs come first, since most failures do not depend on a shortcut.
constexpr uint64_t FirstBusySteps = 1 << 12, FirstLivelockSteps = 1 << 21;
/// A server's clock is hurried much later. A run with a client does not repeat
/// exactly, so a retry could lose a true failure.
constexpr uint64_t BusyStepsOfServer = 1 << 20;
/// Each try waits this much longer before it hurries the clock. After
/// MostBusySteps, the next does not hurry it at all.
constexpr uint64_t BusyFactor = 8, MostBusySteps = 1 << 24;
/// Once a run has passed, a retry need not go to the end of --timeout. A
/// failure stands if it still comes with AmpleBusyFactor times the busy steps
/// that were enough to pass, or with AmpleFactor times the spins, steps or
/// seconds.
constexpr uint64_t AmpleBusyFactor = 512, AmpleFactor = 16;

uint64_t saturatingProduct(uint64_t Value, uint64_t Factor) {
  return Value > NoLimit / Factor ? NoLimit : Value * Factor;
}

bool clientHasFailed(const Run &Done) {
  return !Done.Findings.empty() &&
         Done.Findings[0].Source == FindingSource::Client;
}

} // namespace

Retrier::Retrier(Executor &Runner, const RuntimeOptions &FromUser,
                 bool ClientMustPass)
    : Runner(Runner),
      BusySteps(FromUser.BusySteps.isSet()
                    ? std::max<uint64_t>(FromUser.BusySteps.value(), 1)
                : Runner.target().Client.empty() ? FirstBusySteps
                                                 : BusyStepsOfServer),
      LivelockSteps(FirstLivelockSteps),
      LivelockIsFixed(FromUser.LivelockSteps.isSet()),
      ClientMustPass(ClientMustPass) {}

void Retrier::prepare(Plan &Next) const {
  if (!Next.Options.searchesSerially())
    return;
  // A plan from the other side of a comparison may ask for more. A bad value is
  // left for the runtime to name.
  auto Raise = [](Setting<uint64_t> &Option, uint64_t Least) {
    if (!Option.isSet() || (Option.value() != 0 && Option.value() < Least))
      Option = Least;
  };
  Raise(Next.Options.BusySteps, BusySteps);
  if (!LivelockIsFixed)
    Raise(Next.Options.LivelockSteps, LivelockSteps);
}

void Retrier::learn(const Run &Done) {
  if (!Done.Findings.empty()) {
    Confirmed.insert(signatureOf(Runner.program(), Done));
    return;
  }
  // A run that was stopped has not passed, even if it is no finding.
  if (Done.WaitStatus == SIGKILL)
    return;
  HasPassed = true;
  Passed.Steps = std::max(Passed.Steps, lengthOf(Done));
  Passed.Seconds = std::max(Passed.Seconds, Done.Seconds);
  LivelockSteps =
      std::max(LivelockSteps, saturatingProduct(Done.Summary.LongestSpin, 2));
}

/// Takes back part of a shortcut that the failure may have leaned on. Returns
/// false if there is none left.
bool Retrier::makeMorePatient(Plan &Next, const Run &Failed) const {
  RuntimeOptions &Options = Next.Options;
  // A hurried clock cannot be to blame for a data race, nor for any failure of
  // a run whose threads may stall without limit anyway.
  bool PaceMatters = !endsIn(Failed, FindingKind::DataRace) &&
                     Options.EarlyTimeouts.value() == 0 &&
                     Options.MaxDelay.value().Nanoseconds != NoLimit;
  uint64_t Busy = Options.BusySteps.value();
  if (PaceMatters && Failed.Summary.Flags & format::RunSummary::Hurried &&
      Busy < (HasPassed ? saturatingProduct(BusySteps, AmpleBusyFactor)
                        : NoLimit)) {
    Options.BusySteps = Busy >= MostBusySteps
                            ? NoLimit
                            : std::max(Busy * BusyFactor, FirstBusySteps);
    return true;
  }
  uint64_t Spin =
      HasPassed ? saturatingProduct(LivelockSteps, AmpleFactor) : NoLimit;
  if (endsIn(Failed, FindingKind::Livelock) && !LivelockIsFixed &&
      Options.LivelockSteps.value() < Spin) {
    Options.LivelockSteps = Spin;
    return true;
  }
  return false;
}

bool Retrier::isInDoubt(const Plan &Cause, const Run &Done) const {
  if (Done.Findings.empty() ||
      Confirmed.contains(signatureOf(Runner.program(), Done)))
    return false;
  Plan Scratch{Cause.Options, {}, {}, {}};
  return (clientHasFailed(Done) && !HasPassed) || Done.wasCutOff() ||
         makeMorePatient(Scratch, Done);
}

absl::Status Retrier::retry(Plan &Cause, Run &Done,
                            std::optional<uint64_t> ReferenceOutput) {
  const Program &Code = Runner.program();
  if (clientHasFailed(Done) && !HasPassed)
    IMPACT_RETURN_IF_ERROR(retryClient(Cause, Done));
  else if (Done.wasCutOff())
    IMPACT_RETURN_IF_ERROR(retryTimeout(Cause, Done));

  Plan Next = Cause;
  Run Again;
  for (const Run *Latest = &Done;
       !Done.Findings.empty() && !Latest->wasCutOff() &&
       makeMorePatient(Next, *Latest);
       Latest = &Again) {
    IMPACT_ASSIGN_OR_RETURN(Again, Runner.run(Next));
    checkOutput(Again, ReferenceOutput);
    // A try that times out has not passed, so the original failure stays.
    if (Again.wasCutOff() ||
        (!Again.Findings.empty() &&
         signatureOf(Code, Again) == signatureOf(Code, Done)))
      continue;
    Cause = Next;
    Done = Again;
  }
  if (Done.Findings.empty())
    BusySteps = std::max(BusySteps, Cause.Options.BusySteps.value());
  return absl::OkStatus();
}

/// Tries the schedules that a correct client is likeliest to pass under.
absl::Status Retrier::retryClient(Plan &Cause, Run &Done) {
  constexpr PickerKind Pickers[] = {PickerKind::Newest, PickerKind::Oldest,
                                    PickerKind::Random};
  // Each hang takes the whole of --timeout.
  unsigned MostTries = Done.wasCutOff() ? 1 : 9;
  Plan Plain{Cause.Options, {}, {}, {}};
  Plain.Options.clearNoise();
  for (unsigned Try = 0; Try < MostTries; ++Try) {
    Plain.Options.Picker = Pickers[Try % std::size(Pickers)];
    Plain.Options.RandomSeed = Cause.Options.RandomSeed.value() + Try + 1;
    IMPACT_ASSIGN_OR_RETURN(Run Again, Runner.run(Plain));
    if (clientHasFailed(Again))
      continue;
    if (Again.Findings.empty()) {
      learn(Again);
    } else {
      Cause = std::move(Plain);
      Done = std::move(Again);
    }
    return absl::OkStatus();
  }
  ClientTries = MostTries + 1;
  if (!ClientMustPass)
    return absl::OkStatus();
  return failure("the client failed in every run, ", ClientTries, " of ",
                 ClientTries, ", so no schedule is to blame: it ",
                 Done.wasCutOff() ? concat("had not ended after ",
                                           Runner.target().TimeoutSeconds, " s")
                                  : describeWaitStatus(Done.WaitStatus),
                 "; check that it passes against the server by itself",
                 quoteOutput(Done.ClientTail));
}

/// How long the program takes by itself, as far as --timeout lets it.
absl::StatusOr<double> Retrier::secondsWithoutDriver() const {
  Target Alone = Runner.target();
  Alone.Environment.emplace_back("IMPACT_OPTIONS=detect=none");
  double Started = secondsNow();
  absl::Status Ended = runTool(Alone, "the program").status();
  if (absl::IsCancelled(Ended))
    return Ended;
  return secondsNow() - Started;
}

/// A long run is fair under every policy, so what is left to rule out is that
/// the run was only slow: because of the machine, or because of Impact.
absl::Status Retrier::retryTimeout(Plan &Cause, Run &Done) {
  if (!HasPassed)
    return retryFirstTimeout(Cause, Done);
  if (lengthOf(Done) > saturatingProduct(Passed.Steps, AmpleFactor))
    return absl::OkStatus();
  // A hang in native mode, or under a client, need not come again.
  if (Cause.Options.searchesSerially() && Runner.target().Client.empty()) {
    IMPACT_ASSIGN_OR_RETURN(Done, Runner.run(Cause));
  }
  if (Done.wasCutOff() &&
      Runner.target().TimeoutSeconds < AmpleFactor * Passed.Seconds) {
    Done.Findings.clear();
    ++SlowRuns;
  }
  return absl::OkStatus();
}

/// No run has passed yet, so this compares the timeout with how long the
/// program takes without the driver.
absl::Status Retrier::retryFirstTimeout(Plan &Cause, Run &Done) {
  // The driver seldom slows a program down by more than this factor.
  constexpr double MostSlowdown = 300;
  constexpr double LongestDefaultTimeout = 900;
  const Target &What = Runner.target();
  IMPACT_ASSIGN_OR_RETURN(double Alone, secondsWithoutDriver());
  if (Alone >= What.TimeoutSeconds)
    return absl::OkStatus();
  auto MayBeSlow = [&] {
    // A loop that works until some time is slow too, if its work is of a kind
    // that takes no virtual time.
    bool ClockIsBehind =
        Done.Summary.Flags & format::RunSummary::ReadClock &&
        static_cast<double>(Done.Summary.Duration) < Alone * 1e9;
    return Done.wasCutOff() &&
           (What.TimeoutSeconds < Alone * MostSlowdown || ClockIsBehind);
  };
  // Raise the timeout and try again, unless the user gave --timeout or --time.
  if (MayBeSlow() && What.TimeoutIsDefault && What.Cutoff == HUGE_VAL &&
      What.TimeoutSeconds < LongestDefaultTimeout) {
    Runner.setTimeout(std::clamp(Alone * MostSlowdown, 2 * What.TimeoutSeconds,
                                 LongestDefaultTimeout));
    IMPACT_ASSIGN_OR_RETURN(Done, Runner.run(Cause));
  }
  if (!MayBeSlow())
    return absl::OkStatus();
  return failure(absl::StrFormat(
      "a run had not ended after %g s, but the program by itself ends in %.2g "
      "s. It may only be slow under Impact, so this is no finding; give a "
      "longer --timeout, or a smaller test",
      What.TimeoutSeconds, Alone));
}

std::vector<std::string> Retrier::notes() const {
  std::vector<std::string> Notes;
  if (ClientTries > 0 && !HasPassed)
    Notes.push_back(concat("The client failed in every run of ",
                           Runner.target().Command[0],
                           ", so the cause may not be one of concurrency."));
  if (SlowRuns > 0)
    Notes.push_back(
        concat(counted(SlowRuns, "run"),
               " had to be stopped at --timeout. That is no finding, since "
               "runs that passed took nearly as long; a longer --timeout would "
               "tell."));
  return Notes;
}

} // namespace impact
