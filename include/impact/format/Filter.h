// Lets instrumented code tell, without a call, that the hook of a plain access
// would do nothing. The pass puts this test before its hottest hooks:
//
//     Filter.LatestGroup = Group;
//     if (--Filter.Credits[Group] < 0 &&
//         (Filter.Stamp <= AccessFilter::Watching || !IsRecorded))
//       hook(Address, Place);
//
// `IsRecorded` asks whether the thread has made such an access in its current
// epoch, as one of the two cells of the address's shadow would show:
//
//     Cells = (char *)Filter.Regions + Filter.Regions[regionNumber(Address)] +
//             shadowOffset(Address);
//     Ignored = Filter.Ignored[Writes][log2(Size)][Address % 8];
//     IsRecorded = (Cells[0] | Ignored) == Filter.Stamp ||
//                  (Cells[1] | Ignored) == Filter.Stamp;
//
// For a read of bytes that are about to be written, `IsRecorded` is true: what
// races with the read races with the write too.
//
// A region without shadow has the entry 0. The test then reads from the table
// itself, where nothing looks like a cell.
#ifndef IMPACT_FORMAT_FILTER_H
#define IMPACT_FORMAT_FILTER_H

#include <cstddef>
#include <cstdint>

namespace impact::format {

inline constexpr unsigned RegionBits = 24, RegionNumberBits = 23;
inline constexpr size_t GranuleSize = 8, ShadowBytesPerByte = 2;

constexpr size_t regionNumber(uintptr_t Address) {
  return (Address >> RegionBits) % (size_t{1} << RegionNumberBits);
}
constexpr size_t shadowOffset(uintptr_t Address) {
  return (Address & ((size_t{1} << RegionBits) - GranuleSize)) *
         ShadowBytesPerByte;
}

/// Each thread has one: the initial-exec thread-local `__impact_filter`.
struct AccessFilter {
  /// A cell with the thread's slot and epoch, and all its other bits set. Or
  /// `Idle`, if hooks have nothing to do; or `Watching`, if they must see every
  /// access.
  uint64_t Stamp;
  static constexpr uint64_t Idle = 0, Watching = 1;

  const intptr_t *Regions;
  /// The bits of a cell that do not matter to an access. All are set if the
  /// access reaches into the next granule, and then no cell matches.
  int32_t Ignored[2][4][GranuleSize];

  /// Sites share their credits in groups, by their IDs.
  static constexpr size_t Groups = 128;
  /// So that a crash has a line, though its access was skipped.
  uint64_t LatestGroup;
  /// For the runtime: it has raised some credit since it last cleared them.
  bool HasCredits;
  /// How many accesses may be skipped altogether.
  int64_t Credits[Groups];
};

constexpr size_t groupOfSite(uint64_t Id) { return Id % AccessFilter::Groups; }

} // namespace impact::format

#endif
