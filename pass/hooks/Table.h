// Embeds the site table, and the constructor that hands it to the runtime.
#ifndef IMPACT_PASS_HOOKS_TABLE_H
#define IMPACT_PASS_HOOKS_TABLE_H

#include "hooks/PlacementTable.h"

namespace impact::pass {

class EmbeddedTable {
public:
  EmbeddedTable(Module &M, const Catalog &Sites,
                const PlacementTable &Placements);

  /// The address of a format::Placement, as a byte pointer.
  Constant *address(PlacementIndex Placement) const;

private:
  GlobalVariable *Table;
  uint64_t PlacementsOffset;
};

} // namespace impact::pass

#endif
