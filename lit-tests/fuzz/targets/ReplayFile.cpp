#include "Fuzz.h"
#include "replay/InputListing.h"
#include "replay/Listing.h"
#include "replay/Perfetto.h"
#include "replay/Replayer.h"
#include "support/Binary.h"

namespace impact {

/// The input also serves as a body, since no mutation gets past a checksum.
static void fuzzBody(std::string_view Bytes, uint32_t Version) {
  BinaryWriter File;
  File.writeBytes("IMPACTRP");
  File.write(Version);
  File.write(format::hashBytes(Bytes.data(), Bytes.size()));
  File.writeString(Bytes);
  absl::StatusOr<SavedRun> Saved = decodeReplay(File.bytes());
  if (!Saved.ok())
    return;
  require(decodeReplay(encodeReplay(*Saved)).ok());
  require(!listRun(*Saved, false).empty() && !exportTimeline(*Saved).empty());
  static_cast<void>(listInputs(*Saved, true));
  for (bool Serial : {true, false})
    require(planToFollow(Saved->Cause, Saved->Evidence, Serial)
                .Follow.Steps.size() >= Saved->Evidence.Events.size());
}

void fuzz(std::string_view Bytes) {
  static_cast<void>(decodeReplay(Bytes));
  for (uint32_t Version : {1, 2, 3})
    fuzzBody(Bytes, Version);
}

} // namespace impact
