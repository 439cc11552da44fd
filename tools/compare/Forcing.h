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

/// A script that makes the other build do the events of a run in the same
/// order. Events that it cannot have are left out.
Script translateTrace(const Places &Map, Version From, const Run &Done);

/// Lifts max_delay, so that holds and scripts can outlast any sleep. A failure
/// of such a run is only fragile.
void allowLongStalls(Plan &Next);

/// Whether `Side` has a sleep, in edited code, that the other side lacks.
bool hasOwnSleep(const Places &Map, Version Side);
/// Adds a hold at a random synchronisation event, which lasts while other
/// threads' sleeps end.
Plan outlastSleeps(const Places &Map, Version Side, Plan Base,
                   search::RandomSource &Random);

/// The same holds with a new seed and a random picker, and no script.
Plan reseed(Plan Witness, search::RandomSource &Random);

/// A reseeded copy of the witness, usually with holds that make the behaviour
/// likelier. Each call picks the holds at random.
Plan forcingPlan(const Program &Code, const Observations &Seen,
                 const RawBehaviour &Wanted, Plan Witness,
                 bool MayOutlastSleeps, search::RandomSource &Random);

} // namespace impact

#endif
