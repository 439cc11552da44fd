// Draws one random program, without regard to what it can show.
#ifndef IMPACT_AXIOMS_RANDOMPROGRAM_H
#define IMPACT_AXIOMS_RANDOMPROGRAM_H

#include "Program.h"

#include <random>

namespace axioms {

struct Layout {
  int Threads;
  /// Whether two threads each hold the mutex for up to two operations.
  bool UsesMutex;
};

Program randomProgram(std::mt19937_64 &Random, Layout Plan);

/// Changes some orders and operations of `Original`, and may add fences.
Program randomVariation(std::mt19937_64 &Random, const Program &Original);

} // namespace axioms

#endif
