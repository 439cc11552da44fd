#include "model/RuntimeOptions.h"

#include <gtest/gtest.h>

using namespace impact;

static_assert(std::is_assignable_v<Setting<bool> &, bool>);
static_assert(!std::is_assignable_v<Setting<bool> &, const char *>);
static_assert(!std::is_assignable_v<Setting<uint64_t> &, const char *>);
static_assert(!std::is_assignable_v<Setting<uint64_t> &, bool>);
static_assert(!std::is_assignable_v<Setting<PickerKind> &, RunMode>);

TEST(RuntimeOptions, AnUnsetOptionHasTheRuntimesDefaultAndIsNotWritten) {
  RuntimeOptions Options;
  EXPECT_EQ(Options.ExitCode.value(), 66U);
  EXPECT_EQ(Options.Mode.value(), RunMode::Native);
  EXPECT_TRUE(Options.searchesSerially());
  EXPECT_TRUE(Options.Detect.value().Race);
  EXPECT_FALSE(Options.Detect.value().AtomRace);
  EXPECT_TRUE(Options.toText().empty());
}

TEST(RuntimeOptions, ValuesAreSpeltAsTheRuntimeReadsThem) {
  RuntimeOptions Options;
  Options.Mode = RunMode::Serial;
  Options.Picker = PickerKind::Newest;
  Options.RandomSeed = UINT64_MAX;
  Options.HaltOnError = true;
  Detectors Chosen{};
  Chosen.Heap = Chosen.LostUpdate = true;
  Options.Detect = Chosen;
  EXPECT_EQ(joinRuntimeOptions(Options.toText()),
            "detect=heap+lost-update halt_on_error=1 mode=serial picker=newest "
            "seed=18446744073709551615");
}

TEST(RuntimeOptions, TheUsersSpellingAndUnknownNamesAreKept) {
  OptionTexts Typed = {{"exitcode", "007"},
                       {"from_a_later_release", "x"},
                       {"halt_on_error", "yes"},
                       {"mode", "neither"}};
  RuntimeOptions Options;
  Options.overrideWith(RuntimeOptions::fromText(Typed));
  EXPECT_EQ(Options.toText(), Typed);
  EXPECT_EQ(Options.ExitCode.value(), 7U);
  EXPECT_TRUE(Options.HaltOnError.value());
  EXPECT_FALSE(Options.searchesSerially());
}

TEST(RuntimeOptions, DroppingADetectorKeepsTheOrderOfTheOthers) {
  auto Options = RuntimeOptions::fromText({{"detect", "misuse+race+heap"}});
  Options.dropDetector(&Detectors::Race);
  EXPECT_EQ(Options.Detect.text(), "misuse+heap");
  Options.dropDetector(&Detectors::Heap);
  Options.dropDetector(&Detectors::Misuse);
  EXPECT_EQ(Options.Detect.text(), "none");
}

TEST(RuntimeOptions, NoiseAndDelaysAreClearedAsGroups) {
  auto Options = RuntimeOptions::fromText({{"block_times", "1/2"},
                                           {"delay_at", "f"},
                                           {"noise", "auto"},
                                           {"noise_io", "auto"},
                                           {"seed", "1"}});
  EXPECT_EQ(joinRuntimeOptions(Options.delays().toText()),
            "block_times=1/2 delay_at=f");
  Options.clearDelays();
  Options.clearNoise();
  EXPECT_EQ(joinRuntimeOptions(Options.toText()), "seed=1");
}
