// Runs a program once, with real atomics on real threads.
#ifndef IMPACT_AXIOMS_INTERPRETER_H
#define IMPACT_AXIOMS_INTERPRETER_H

#include "Program.h"

namespace axioms {

Outcome interpret(const Program &Code);

} // namespace axioms

#endif
