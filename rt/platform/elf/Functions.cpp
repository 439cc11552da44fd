#include "platform/elf/Functions.h"

#include "platform/Sorting.h"
#include "platform/Span.h"
#include "platform/elf/LoadedFile.h"

#include <cstring>

namespace impact::rt {
namespace {

/// .eh_frame_hdr, in the one encoding that linkers write. Offsets count from
/// its start.
struct FrameIndex {
  uint8_t Encoding[4];
  int32_t Frames;
  uint32_t Count;
};
struct FrameIndexEntry {
  int32_t Function, Description;
};
constexpr uint8_t UsualEncoding[] = {1, 0x1b, 0x03, 0x3b};

/// The start of a function's entry in .eh_frame.
struct FrameDescription {
  uint32_t Length, Common;
  /// Counts from this field.
  int32_t Function;
  uint32_t Size;
};

} // namespace

CodeRange functionAround(const dl_phdr_info &Module, const uint8_t *Address) {
  const auto *Base = segmentOfType<uint8_t>(Module, PT_GNU_EH_FRAME);
  if (!Base || memcmp(Base, UsualEncoding, sizeof UsualEncoding) != 0)
    return {};
  const auto *Index = reinterpret_cast<const FrameIndex *>(Base);
  const auto *Entries = reinterpret_cast<const FrameIndexEntry *>(Index + 1);
  uint32_t Low = partitionPoint(Span(Entries, Index->Count),
                                [&](const FrameIndexEntry &Each) {
                                  return Base + Each.Function <= Address;
                                });
  if (Low == 0)
    return {};
  const uint8_t *Start = Base + Entries[Low - 1].Function;
  const auto &Frame = *reinterpret_cast<const FrameDescription *>(
      Base + Entries[Low - 1].Description);
  bool IsUnderstood =
      reinterpret_cast<const uint8_t *>(&Frame.Function) + Frame.Function ==
      Start;
  return IsUnderstood && Address < Start + Frame.Size
             ? CodeRange{Start, Start + Frame.Size}
             : CodeRange{};
}

} // namespace impact::rt
