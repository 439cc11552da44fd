// One schedule of an in-process search, and the token that repeats it.
#ifndef IMPACT_RT_ENTRY_EXPLORE_SCHEDULE_H
#define IMPACT_RT_ENTRY_EXPLORE_SCHEDULE_H

#include "observe/Evidence.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// With the racy sites in the plan, this fixes a run of the body.
struct Schedule {
  /// Chooses the picker and the holds' flags too. 0 never preempts.
  uint64_t Seed;
  /// 0 for none.
  ContextKey Holds[2];
};

/// Writes it into the plan and the options.
void applySchedule(const Schedule &Next);
void addRacySite(uint64_t Site);

/// `Search` tells the calls of impact::explore in one program apart.
void writeToken(TextBuffer &Out, ContextKey Search, const Schedule &Failed);
/// Returns false if the token is for another search. Adds its racy sites.
bool readToken(const char *Token, ContextKey Search, Schedule &Saved);

} // namespace impact::rt

#endif
