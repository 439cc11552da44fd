// Makes random programs that tell memory models apart.
#ifndef IMPACT_AXIOMS_GENERATOR_H
#define IMPACT_AXIOMS_GENERATOR_H

#include "Program.h"

#include <cstdint>
#include <vector>

namespace axioms {

/// About half are variations of `Originals`, since chance alone almost never
/// builds a release sequence or needs the rarer rules of seq_cst.
/// The same arguments give the same programs with any standard library.
std::vector<Program> generatePrograms(Model Memory, size_t Count, uint64_t Seed,
                                      const std::vector<Program> &Originals);

} // namespace axioms

#endif
