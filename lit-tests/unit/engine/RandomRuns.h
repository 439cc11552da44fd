// Random programs and random plans, for tests of what must hold for all of them.
#ifndef IMPACT_TESTS_ENGINE_RANDOMRUNS_H
#define IMPACT_TESTS_ENGINE_RANDOMRUNS_H

#include "SimulatedRun.h"

namespace impact::rt::test {

/// Its tasks may block for good, spin, time out or deadlock. Its letters start
/// at A, and it uses the objects 1 to 5.
Program randomProgram(Random &Chance);

/// Adds up to two holds, with any flags, and sometimes a script that begins as
/// another run of the program did. It may turn on overtaking.
void planAtRandom(SimulatedRun &Run, const Program &Code, Random &Chance);

/// Each picker in turn.
inline PickerKind pickerFor(uint64_t Seed) {
  return PickerKind(Seed % PickerCount);
}

} // namespace impact::rt::test

#endif
