// Plans that make one build do what the other has done.
#ifndef IMPACT_TOOLS_COMPARE_FORCING_H
#define IMPACT_TOOLS_COMPARE_FORCING_H

#include "compare/Observations.h"
#include "match/Places.h"
#include "policy/search/RandomSource.h"

namespace impact {

/// The same seed, holds and script, in the other build's contexts. Where both
/// builds have the same scheduling points, it gives the same schedule.
Plan translatePlan(const Places &Map, Version From, Plan Original);

/// For the other build: the events of a run, in their order,
/// without those that it cannot have.
Script translateTrace(const Places &Map, Version From, const Run &Done);

/// Whether the change gave this side a sleep that the other does without.
bool hasOwnSleep(const Places &Map, Version Side);
/// Holds some thread somewhere while the others' sleeps go by.
Plan outlastSleeps(const Places &Map, Version Side, Plan Base,
                   search::RandomSource &Random);

/// The same holds, with other luck.
Plan reseed(Plan Witness, search::RandomSource &Random);

/// The witness's plan with other luck, and holds that favour the behaviour.
/// Each call draws another way to do that.
Plan forcingPlan(const Program &Code, const Observations &Seen,
                 const RawBehaviour &Wanted, Plan Witness,
                 bool MayOutlastSleeps, search::RandomSource &Random);

} // namespace impact

#endif
