#include "replay/InputListing.h"
#include "replay/Listing.h"
#include "replay/Perfetto.h"
#include "replay/Replayer.h"
#include "support/Files.h"

#include <gtest/gtest.h>

#include <cstring>

namespace impact {
namespace {

std::string sample() {
  return *readFile(IMPACT_TESTS_DIR "/replay/Inputs/version-1.replay");
}

/// The sample, as if it were of a server that has received one request.
SavedRun sampleOfServer() {
  SavedRun Saved = *decodeReplay(sample());
  Saved.Subject.Client = "./client";
  impact::Run &Done = Saved.Evidence;
  Done.ClientTail = "wrong answer";
  Done.Number = 7;
  Done.Findings.at(0).Source = FindingSource::Client;
  format::Input Request{};
  Request.Kind = format::InputKind::Receive;
  Request.Flags = format::Input::Finished;
  Request.Size = 7;
  Done.Inputs = {{Request}, std::string("\3\0\0\0get", Request.Size), true};
  return Saved;
}

TEST(Encoding, KeepsTheClientAndTheInputs) {
  SavedRun Saved = *decodeReplay(encodeReplay(sampleOfServer()));
  const impact::Run &Done = Saved.Evidence;
  EXPECT_EQ(Saved.Subject.Client, "./client");
  EXPECT_EQ(Done.ClientTail, "wrong answer");
  EXPECT_EQ(Done.Number, 7U);
  EXPECT_EQ(Done.Findings.at(0).Source, FindingSource::Client);
  EXPECT_EQ(Done.Inputs.firstPiece(Done.Inputs.Records.at(0)), "get");
  EXPECT_TRUE(Done.Inputs.IsTruncated);
}

TEST(Encoding, RefusesAnInputWhoseBytesAreMissing) {
  SavedRun Saved = sampleOfServer();
  Saved.Evidence.Inputs.Bytes.pop_back();
  EXPECT_FALSE(decodeReplay(encodeReplay(Saved)).ok());
}

TEST(Encoding, KeepsThePassingStatusesApartFromTheOptions) {
  SavedRun Saved = *decodeReplay(sample());
  EXPECT_EQ(Saved.Subject.OkStatuses, std::vector{0});
  Saved.Subject.OkStatuses = {3, 77};
  SavedRun Again = *decodeReplay(encodeReplay(Saved));
  EXPECT_EQ(Again.Subject.OkStatuses, (std::vector{3, 77}));
  EXPECT_EQ(Again.Cause.Options.toText(), Saved.Cause.Options.toText());
}

TEST(Encoding, WritesTheCurrentVersionAsItWasRead) {
  std::string Current =
      *readFile(IMPACT_TESTS_DIR "/replay/Inputs/version-5.replay");
  absl::StatusOr<SavedRun> Saved = decodeReplay(Current);
  ASSERT_TRUE(Saved.ok()) << Saved.status();
  EXPECT_EQ(Saved->Cause.WeakReads.size(), 1U);
  EXPECT_FALSE(Saved->Steps.empty());
  EXPECT_TRUE(encodeReplay(*Saved) == Current);
}

TEST(Encoding, LosesNothing) {
  absl::StatusOr<SavedRun> Saved = decodeReplay(sample());
  ASSERT_TRUE(Saved.ok()) << Saved.status();
  Saved->Spellings.assign(Saved->Places.size(), "name");
  Saved->Subject.Patterns = {{"pass"}, {"fail"}, {"skip"}};
  std::string Written = encodeReplay(*Saved);
  absl::StatusOr<SavedRun> Again = decodeReplay(Written);
  ASSERT_TRUE(Again.ok()) << Again.status();
  const auto &Events = Saved->Evidence.Events;
  ASSERT_EQ(Again->Evidence.Events.size(), Events.size());
  EXPECT_EQ(std::memcmp(Again->Evidence.Events.data(), Events.data(),
                        Events.size() * sizeof(format::Event)),
            0);
  EXPECT_EQ(Again->Spellings, Saved->Spellings);
  EXPECT_EQ(Again->Subject.Patterns.Skip, Saved->Subject.Patterns.Skip);
  EXPECT_EQ(encodeReplay(*Again), Written);
}

TEST(Encoding, RefusesEveryShorterFile) {
  std::string Whole = sample();
  for (size_t Size = 0; Size < Whole.size(); ++Size)
    ASSERT_FALSE(decodeReplay(Whole.substr(0, Size)).ok()) << Size;
}

TEST(Encoding, DamageBehindAGoodChecksumIsRefusedOrHarmless) {
  constexpr size_t ChecksumAt = 12, BodyAt = 28;
  const std::string Whole = encodeReplay(sampleOfServer());
  size_t Refused = 0;
  for (size_t Place = BodyAt; Place < Whole.size(); ++Place) {
    std::string Damaged = Whole;
    Damaged[Place] ^= Place % 3 == 0 ? 0x01 : 0x90;
    uint64_t Checksum =
        format::hashBytes(&Damaged[BodyAt], Damaged.size() - BodyAt);
    std::memcpy(&Damaged[ChecksumAt], &Checksum, sizeof Checksum);
    absl::StatusOr<SavedRun> Saved = decodeReplay(Damaged);
    Refused += !Saved.ok();
    if (!Saved.ok())
      continue;
    ASSERT_FALSE(listRun(*Saved, false).empty());
    static_cast<void>(listInputs(*Saved, true));
    ASSERT_FALSE(exportTimeline(*Saved).empty());
    for (bool Serial : {true, false})
      ASSERT_GE(planToFollow(Saved->Cause, Saved->Evidence, Serial)
                    .Follow.Steps.size(),
                Saved->Evidence.Events.size());
  }
  EXPECT_GT(Refused, 0U);
}

} // namespace
} // namespace impact
