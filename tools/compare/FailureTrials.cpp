// The part of Comparison that decides which failures the change introduced.
#include "compare/Comparison.h"

#include "compare/Forcing.h"
#include "explain/KeyEvents.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>

namespace impact {

std::vector<ComparedFailure> Comparison::failures(Version Side) const {
  return compareFailures(*Map, {&Sides[Old]->seen(), &Sides[New]->seen()},
                         Side);
}

bool Comparison::isIntroduced(const ComparedFailure &Found) const {
  return !Found.IsCommon &&
         (!Sides[Old]->canRun() || TriedFailures.contains(Found.Witness.get()));
}

bool Comparison::hasIntroducedFailure() const {
  std::vector<ComparedFailure> Found = failures(New);
  return std::any_of(Found.begin(), Found.end(),
                     [&](const auto &Each) { return isIntroduced(Each); });
}

absl::Status Comparison::tryFailure(const Failure &Found) {
  constexpr auto Finish = ComparedProgram::AtCutoff::Finish;
  IMPACT_RETURN_IF_ERROR(
      Sides[Old]
          ->run({translatePlan(*Map, New, Found.Cause)}, deadline(), Finish)
          .status());
  IMPACT_RETURN_IF_ERROR(
      follow(New, Found.Evidence, Found.Cause, Finish).status());
  std::vector<Plan> Variants;
  while (Variants.size() < std::min<uint64_t>(PlansPerFailure, runsLeft(1)))
    Variants.push_back(translatePlan(*Map, New, reseed(Found.Cause, Random)));
  IMPACT_RETURN_IF_ERROR(
      Sides[Old]->run(std::move(Variants), deadline()).status());
  TriedFailures.insert(&Found);
  return absl::OkStatus();
}

/// Tries each failure of the new side on the old. This runs even when the
/// budget is used up, because the report must say whether a failure is new.
absl::Status Comparison::tryFailures() {
  refresh();
  for (const ComparedFailure &Each : failures(New))
    if (Sides[Old]->canRun() && !Each.IsCommon &&
        !TriedFailures.contains(Each.Witness.get()))
      IMPACT_RETURN_IF_ERROR(tryFailure(*Each.Witness));
  refresh();
  return absl::OkStatus();
}

absl::Status Comparison::tryFragileFailures() {
  if (!Sides[Old]->canRun() || hasIntroducedFailure())
    return absl::OkStatus();
  for (const Failure &Each : Sides[New]->search().fragileFailures())
    if (!oldSideAlsoHas(Each))
      IMPACT_RETURN_IF_ERROR(tryFailure(Each));
  FragileWereTried = true;
  return absl::OkStatus();
}

/// One wait without a loop is one bug, although the program may then fail in
/// more places than a search of the old build has come to.
static bool shareSpuriousWakeUp(const Places &Map, const Run &OfNew,
                                const Run &OfOld) {
  auto WaitsOf = [](const Run &Failed) {
    RawFailure Waits{format::FindingKind::Crash, {}};
    for (uint32_t Position : unsignalledWakeUps(Failed))
      if (const format::Event &Wake = Failed.Events[Position];
          (Wake.Flags & format::Event::Spurious) != 0)
        Waits.Parties.push_back(Failed.key(Wake.Where));
    return Waits;
  };
  RawFailure Earlier = WaitsOf(OfOld);
  return !Earlier.Parties.empty() &&
         absl::c_any_of(WaitsOf(OfNew).Parties, [&](format::ContextKey Wait) {
           return areAlike(Map, New, {Earlier.Kind, {Wait}}, Earlier);
         });
}

bool Comparison::oldSideAlsoHas(const Failure &Fragile) const {
  if (!Sides[Old]->canRun())
    return false;
  RawFailure Wanted =
      RawFailure::of(Fragile.Evidence, Fragile.Evidence.Findings[0]);
  for (const Failure &Each : Sides[Old]->search().fragileFailures())
    if (areAlike(*Map, New, Wanted,
                 RawFailure::of(Each.Evidence, Each.Evidence.Findings[0])) ||
        shareSpuriousWakeUp(*Map, Fragile.Evidence, Each.Evidence))
      return true;
  const auto &Findings = Sides[Old]->seen().Failures;
  return std::any_of(Findings.begin(), Findings.end(), [&](const auto &Each) {
    return areAlike(*Map, New, Wanted, Each.first);
  });
}

bool Comparison::isNewFragile(const Failure &Fragile) const {
  return !oldSideAlsoHas(Fragile) &&
         (FragileWereTried || !Sides[Old]->canRun());
}

std::vector<RacePrediction> Comparison::newUnconfirmedRaces() const {
  std::vector<RacePrediction> Races = Sides[New]->search().unconfirmedRaces();
  if (!Sides[Old]->canRun())
    return Races;
  auto AsFailure = [](const RacePrediction &Race) {
    return RawFailure{format::FindingKind::DataRace,
                      {Race.Earlier, Race.Later}};
  };
  for (const RacePrediction &Earlier : Sides[Old]->search().unconfirmedRaces())
    std::erase_if(Races, [&](const RacePrediction &Each) {
      return areAlike(*Map, New, AsFailure(Each), AsFailure(Earlier));
    });
  return Races;
}

} // namespace impact
