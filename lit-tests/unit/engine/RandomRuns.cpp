#include "RandomRuns.h"

namespace impact::rt::test {

Program randomProgram(Random &Chance) {
  constexpr uint64_t Times[] = {300 * Microsecond, Millisecond,
                                2 * Millisecond,   3 * Millisecond,
                                8 * Millisecond,   Second};
  Program Code(2 + Chance.below(3));
  char Letter = 'A';
  for (std::vector<Instruction> &Own : Code)
    for (uint64_t Left = 2 + Chance.below(4); Left > 0; --Left) {
      uint64_t Object = 1 + Chance.below(2),
               Time = Times[Chance.below(std::size(Times))];
      Instruction Kinds[] = {
          lock(Letter, Object),       set(Letter, 2 + Object),
          spinOn(Letter, 2 + Object), sleepFor(Letter, Time),
          waitOn(Letter, 5, Time),    waitOn(Letter, 5),
          notifyOne(Letter, 5),       work(Letter, 3),
          sleepFor(Letter, Time)};
      Own.push_back(Kinds[Chance.below(std::size(Kinds))]);
      ++Letter;
      if (Own.back().What == Action::Lock)
        Own.push_back(unlock(Letter++, Object));
    }
  return Code;
}

void planAtRandom(SimulatedRun &Run, const Program &Code, Random &Chance) {
  auto AnyEvent = [&] {
    const std::vector<Instruction> &Own = Code[Chance.below(Code.size())];
    return SimulatedRun::at(Own[Chance.below(Own.size())].Letter);
  };
  for (uint64_t Left = Chance.below(3); Left > 0; --Left)
    Run.Holds.push_back({AnyEvent(), AnyEvent(), uint32_t(Chance.below(256))});
  Run.Given.Overtaking = Chance.below(2) * 500;
  if (Chance.below(5) != 0)
    return;
  // The source has no limit on delays, so the script may ask for too much.
  SimulatedRun Source(Code, PickerKind::Random, Chance.next());
  Source.Given = Run.Given;
  Source.Given.EarlyTimeouts = 500;
  Source.Given.BusySteps = 600;
  std::string Start = Source.run().order().substr(0, 8), TimedOut;
  for (char Letter : Start)
    if (Source.first(Letter).Result == WaitResult::TimedOut)
      TimedOut += Letter;
  Run.follow(Start, TimedOut);
}

} // namespace impact::rt::test
