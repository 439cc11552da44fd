// What the search keeps and does must grow in proportion to the program.
#include "Traces.h"
#include "policy/search/Knowledge.h"

#include <gmock/gmock.h>

namespace impact::search {
namespace {

using format::Action;

constexpr uint32_t Sites = 2000;

size_t countLinks(const ConflictPoints &Found) {
  size_t Links = 0;
  for (const ConflictPoint &Each : Found.points())
    Links += Each.Competitors.size();
  return Links;
}

TEST(ConflictPoints, KeepEveryPairOfAFewPlaces) {
  TraceBuilder Trace(Sites);
  for (uint32_t Thread : {0, 1})
    for (uint32_t Where = 1; Where <= EnoughCompetitors; ++Where)
      Trace.store(Thread, Where);
  ConflictPoints Found;
  Found.learn(Trace.view());
  EXPECT_EQ(countLinks(Found), EnoughCompetitors * EnoughCompetitors);
}

TEST(ConflictPoints, KeepASampleOfThePairsOfManyPlaces) {
  ConflictPoints Found;
  for (uint32_t Stride : {1, 3, 7, 9, 11, 13}) {
    TraceBuilder Trace(Sites + 1);
    for (uint32_t Thread : {0, 1})
      for (uint32_t Rank = 0; Rank < Sites; ++Rank)
        Trace.store(Thread, 1 + Rank * Stride % Sites);
    Found.learn(Trace.view());
  }
  EXPECT_EQ(Found.points().size(), Sites);
  EXPECT_LE(countLinks(Found), 2 * EnoughCompetitors * Sites);
  for (const ConflictPoint &Each : Found.points())
    EXPECT_GE(Each.Competitors.size(), EnoughCompetitors / 2);
}

TEST(ConflictPoints, IncludeEachOfManyReadsThatOneWriteCompetesWith) {
  for (uint32_t WriteBefore : {1U, Sites / 2, Sites + 1}) {
    // The creation orders the first write before the reads, but not the second.
    TraceBuilder Trace(Sites + 3);
    Trace.store(0, Sites + 1).add(0, Action::Create, 1, Sites + 2);
    for (uint32_t Where = 1; Where <= Sites + 1; ++Where) {
      if (Where == WriteBefore)
        Trace.store(0, Sites + 1);
      if (Where <= Sites)
        Trace.load(1, Where);
    }
    ConflictPoints Found;
    Found.learn(Trace.view());
    EXPECT_EQ(Found.points().size(), Sites + 1) << WriteBefore;
  }
}

TEST(Knowledge, AsksOnceForTheUsesOfARacyVariable) {
  struct OneVariable final : SourceIndex {
    void listUsesOfSameVariable(uint64_t,
                                Vector<uint64_t> &Uses) const override {
      ++Asked;
      for (uint64_t Where = 1; Where < Sites; ++Where)
        Uses.push(1000 + Where);
    }
    bool inFocus(format::ContextKey) const override { return false; }
    mutable int Asked = 0;
  } Source;
  TraceBuilder Trace(Sites);
  for (uint32_t Where = 2; Where < Sites / 2; ++Where)
    Trace.Done.Races.push_back({Where - 1, Where});
  Knowledge Known(&Source);
  Known.readSummary(Trace.view());
  EXPECT_EQ(Source.Asked, 1);
  EXPECT_EQ(Known.racySites().size(), Sites - 1);
}

TEST(Knowledge, KeepsItsRevisionIfATraceShowsNothingNew) {
  TraceBuilder Trace = TraceBuilder().store(0, 1).store(1, 2);
  Knowledge Known;
  Known.studyTrace(Trace.view());
  uint64_t Before = Known.revision();
  Known.studyTrace(Trace.view());
  EXPECT_EQ(Known.revision(), Before);
  Known.studyTrace(Trace.store(1, 2).view());
  EXPECT_NE(Known.revision(), Before);
}

} // namespace
} // namespace impact::search
