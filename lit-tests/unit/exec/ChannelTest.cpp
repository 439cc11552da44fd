#include "exec/Capture.h"
#include "exec/Ending.h"
#include "exec/Killed.h"
#include "exec/SharedChannel.h"
#include "model/OptionSyntax.h"

#include <gmock/gmock.h>

#include <random>

namespace impact {
namespace {

using format::FindingKind;
using testing::HasSubstr;

/// Small numbers, so that many of the indices are nearly right.
void scribble(void *Memory, size_t Words, std::mt19937 &Random) {
  for (size_t Index = 0; Index < Words; ++Index)
    static_cast<uint32_t *>(Memory)[Index] =
        Random() % 16 ? Random() % 12 : Random();
}

void expectInRange(const Run &Done) {
  size_t Contexts = Done.Contexts.size(), Threads = Done.Threads.size();
  for (size_t Index = 1; Index < Contexts; ++Index)
    EXPECT_TRUE(Done.Contexts[Index].Parent < Index &&
                Done.Contexts[Index].Anchor < Contexts);
  for (const format::Event &Each : Done.Events)
    EXPECT_TRUE(Each.Where < Contexts && Each.Thread < Threads);
  for (const format::ThreadRecord &Each : Done.Threads)
    EXPECT_TRUE(Each.Where < Contexts && Each.Role < Contexts);
  for (const format::Behaviour &Each : Done.Behaviours)
    EXPECT_TRUE(Each.First < Contexts && Each.SecondRole < Contexts);
  for (const RunFinding &Finding : Done.Findings)
    for (const format::Party &Each : Finding.Parties)
      EXPECT_TRUE(Each.Where < Contexts && Each.Thread < Threads);
  for (const format::Input &Each : Done.Inputs.Records)
    EXPECT_LE(size_t{Each.Offset} + Each.Size, Done.Inputs.Bytes.size());
  EXPECT_LT(Done.Summary.Current, Threads);
}

TEST(SharedChannel, ScribbledEvidenceStaysInRange) {
  SharedChannel Channel;
  ASSERT_TRUE(Channel.open().ok());
  auto &Header = const_cast<format::Channel &>(Channel.live());
  format::ChannelMemory Memory =
      format::layOutChannel(&Header, Header.Halvings);
  std::mt19937 Random(1);
  size_t Survivors = 0;
  for (int Round = 0; Round < 300; ++Round) {
    scribble(&Header.Run, sizeof Header.Run / 4, Random);
    scribble(&Header.Shared, sizeof Header.Shared / 4, Random);
    scribble(&Header.Other, sizeof Header.Other / 4, Random);
#define IMPACT_SCRIBBLE(Name, Element, Capacity)                               \
  scribble(Memory.Name.Items, 200, Random);                                    \
  Header.Name##Count = Random() % 16;
    IMPACT_CHANNEL_ARRAYS(IMPACT_SCRIBBLE)
#undef IMPACT_SCRIBBLE
    Program Known;
    impact::Run Done = Channel.readRun(Known);
    expectInRange(Done);
    Survivors += Done.Events.size() + Done.Findings.size();
  }
  EXPECT_GT(Survivors, 100U);
}

Run endedWith(int WaitStatus) {
  Run Done;
  Done.Contexts.resize(1);
  Done.Threads.resize(1);
  Done.WaitStatus = WaitStatus;
  return Done;
}

std::vector<FindingKind>
kindsAfterExit(Run Done, const std::vector<int> &OkStatuses = {0}) {
  judgeExit(Done, {}, OkStatuses);
  std::vector<FindingKind> Kinds;
  Kinds.reserve(Done.Findings.size());
  for (const RunFinding &Each : Done.Findings)
    Kinds.push_back(Each.Kind);
  return Kinds;
}

TEST(Ending, ABadStatusIsAFinding) {
  using testing::ElementsAre;
  EXPECT_THAT(kindsAfterExit(endedWith(0)), ElementsAre());
  EXPECT_THAT(kindsAfterExit(endedWith(SIGKILL)),
              ElementsAre(FindingKind::Crash));
  EXPECT_THAT(kindsAfterExit(endedWith(66 << 8)),
              ElementsAre(FindingKind::ExitStatus));
}

TEST(Ending, OnlyTheListedStatusesPass) {
  using testing::ElementsAre;
  EXPECT_THAT(kindsAfterExit(endedWith(3 << 8), {3, 9}), ElementsAre());
  EXPECT_THAT(kindsAfterExit(endedWith(0), {3, 9}),
              ElementsAre(FindingKind::ExitStatus));
  EXPECT_THAT(kindsAfterExit(endedWith(SIGKILL), {0, 9}),
              ElementsAre(FindingKind::Crash));
}

TEST(Ending, TroubleAfterAFindingDoesNotUndoIt) {
  impact::Run Done = endedWith(2 << 8);
  Done.Text = std::string(1, '\0') + "no room";
  Done.Summary.Failure = 1;
  EXPECT_EQ(runtimeFailure(Done).message(), "no room");
  Done.Findings.push_back({FindingKind::Crash, {}, ""});
  EXPECT_TRUE(runtimeFailure(Done).ok());
}

TEST(Ending, AKillForLackOfMemoryIsNoFinding) {
  uint64_t Kills = countMemoryKills();
  EXPECT_THAT(checkKilledBySystem(SIGKILL, 0, Kills - 1).ToString(),
              HasSubstr("lack of memory"));
  EXPECT_TRUE(checkKilledBySystem(SIGKILL, 0, Kills).ok());
  EXPECT_TRUE(checkKilledBySystem(SIGSEGV, 0, Kills - 1).ok());
}

TEST(Ending, ATimeoutIsAFindingUnlessTheRunWaitedOutside) {
  Plan Serial;
  Serial.Options.Mode = RunMode::Serial;
  impact::Run Done = endedWith(SIGKILL);
  Done.Summary.Flags = format::RunSummary::WaitingOutside;
  EXPECT_THAT(judgeTimeout(Done, Serial, {}, 1).ToString(),
              HasSubstr("--mode native"));
  EXPECT_TRUE(Done.Findings.empty());
  Done.Summary.Flags = 0;
  ASSERT_TRUE(judgeTimeout(Done, Serial, {}, 1).ok());
  EXPECT_EQ(Done.Findings.at(0).Kind, FindingKind::Timeout);
}

TEST(StreamHash, DependsOnTheBytesAndNotOnThePieces) {
  std::string Bytes(10000, 'x');
  StreamHash Hash;
  Hash.add(Bytes);
  uint64_t Whole = Hash.take();
  Hash.add(Bytes.substr(0, 4097));
  Hash.add(Bytes.substr(4097));
  EXPECT_EQ(Hash.take(), Whole);
  Bytes[5] = 'y';
  Hash.add(Bytes);
  EXPECT_NE(Hash.take(), Whole);
}

TEST(ReadableOutput, KeepsTextAndDropsTheRest) {
  EXPECT_EQ(readableOutput("a\xff\n\nb"), "a\xff\n\nb");
  EXPECT_EQ(readableOutput(std::string(1000, '\0')), "(binary output)\n");
  EXPECT_EQ(readableOutput(std::string(1000, 'x')),
            std::string(200, 'x') + " [...] " + std::string(200, 'x'));
}

TEST(RuntimeOptions, SurviveJoiningAndSplitting) {
  std::map<std::string, std::string> Options = {
      {"a", "1"}, {"b", "/x y:z,w"}, {"c", "say \"hi\""}, {"d", ""}};
  EXPECT_EQ(*splitRuntimeOptions(joinRuntimeOptions(Options)), Options);
  EXPECT_EQ(splitRuntimeOptions(" a=1:b=2,a=3\r\n")->at("a"), "3");
  EXPECT_FALSE(splitRuntimeOptions("a b=1").ok());
  EXPECT_FALSE(splitRuntimeOptions("a='1").ok());
}

} // namespace
} // namespace impact
