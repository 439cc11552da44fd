// Carries tags through the optimiser, which drops the location of an access
// that it hoists, sinks or merges.
#ifndef IMPACT_PASS_SITES_TAGRESTORER_H
#define IMPACT_PASS_SITES_TAGRESTORER_H

#include "sites/Catalog.h"

#include <llvm/IR/ValueHandle.h>

namespace impact::pass {

/// Rules out the optimisations that would change what Impact sees: merging
/// calls from different sites, loading what the source does not load, and
/// making a load or a store of an atomic update.
void restrainOptimiser(Module &M);

class TagRestorer {
public:
  explicit TagRestorer(const Catalog &Sites) : Sites(Sites) {}

  /// Notes the function's tagged accesses as they are now.
  void remember(Function &F);
  /// Gives each access that has lost its tag the tag of the remembered access
  /// that it most likely came from.
  void restore(Function &F);

private:
  struct Original {
    /// Null once the instruction is deleted.
    WeakVH Accessor;
    WeakTrackingVH Address;
    DebugLoc Location;
    bool Writes;
  };
  struct Snapshot {
    /// Null once the function is deleted. A later one may reuse its address.
    WeakVH Owner;
    std::vector<Original> Accesses;
  };

  bool isTagged(const Instruction &I) const;

  const Catalog &Sites;
  DenseMap<const Function *, Snapshot> Snapshots;
};

} // namespace impact::pass

#endif
