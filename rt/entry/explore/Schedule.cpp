#include "entry/explore/Schedule.h"

#include "model/Contexts.h"
#include "model/options/Options.h"
#include "observe/report/Report.h"
#include "platform/Random.h"

#include <cstdlib>
#include <cstring>

namespace impact::rt {

void applySchedule(const Schedule &Next) {
  Random Choice(Next.Seed, 0);
  Options.RandomSeed.Value = Next.Seed;
  // With a hold, the others mostly run undisturbed, which is also fastest.
  constexpr PickerKind Calm[] = {PickerKind::Oldest, PickerKind::Newest,
                                 PickerKind::Pct, PickerKind::Pos};
  constexpr PickerKind Lively[] = {PickerKind::Pos, PickerKind::Pct,
                                   PickerKind::Random, PickerKind::Random};
  Options.Picker = Next.Seed == 0  ? PickerKind::Oldest
                   : Next.Holds[0] ? Calm[Choice.below(4)]
                                   : Lively[Choice.below(4)];
  Options.SwitchRate = Choice.below(2) ? 1000 : 200;
  Options.PctDepth = Next.Holds[0] ? 1 : 2 + Choice.below(3);
  Options.PctSteps = uint64_t{16} << Choice.below(6);

  constexpr uint32_t Flags[] = {0, format::Hold::FirstOnly,
                                format::Hold::FirstOnly,
                                format::Hold::OutlastSleeps};
  Evidence->HoldsCount = 0;
  for (ContextKey Where : Next.Holds) {
    if (!Where)
      continue;
    // Mostly every visit, and else an early one more often than a late one.
    auto Visit = static_cast<uint32_t>(
        Choice.below(3) ? 0 : 1 + Choice.below(uint64_t{2} << Choice.below(5)));
    Evidence->Holds[Evidence->HoldsCount++] = {
        {Where, 0, Visit}, {}, Flags[Choice.below(4)], 0};
  }
}

void addRacySite(uint64_t Site) {
  uint64_t *Sites = Evidence->RacySites;
  uint32_t &Count = Evidence->RacySitesCount;
  uint32_t Place = 0;
  while (Place < Count && Sites[Place] < Site)
    ++Place;
  if ((Place < Count && Sites[Place] == Site) ||
      Count == sizeof Evidence->RacySites / sizeof Site)
    return;
  memmove(Sites + Place + 1, Sites + Place, (Count++ - Place) * sizeof Site);
  Sites[Place] = Site;
  markRacyContexts();
}

void writeToken(TextBuffer &Out, ContextKey Search, const Schedule &Failed) {
  Out << Hex{Search} << "/" << Hex{Failed.Seed};
  for (ContextKey Where : Failed.Holds)
    Out << "/" << Hex{Where};
  for (uint32_t Index = 0; Index < Evidence->RacySitesCount; ++Index)
    Out << "/" << Hex{Evidence->RacySites[Index]};
}

bool readToken(const char *Token, ContextKey Search, Schedule &Saved) {
  auto NextField = [&] {
    char *End = nullptr;
    uint64_t Value = strtoull(Token, &End, 16);
    if (End == Token || (*End && *End != '/'))
      giveUp("bad value for option schedule: copy the whole of it from the "
             "report of impact::explore");
    Token = *End ? End + 1 : End;
    return Value;
  };
  if (NextField() != Search)
    return false;
  Saved.Seed = NextField();
  for (ContextKey &Where : Saved.Holds)
    Where = NextField();
  while (*Token)
    addRacySite(NextField());
  return true;
}

} // namespace impact::rt
