// Every listed test is searched, and by itself, whatever its name.
// RUN: %fresh && %cxx -pthread %s -lgtest -o tests
// RUN: %exits 66 %impact run --gtest --seed 1 --runs 10 -- ./tests \
// RUN:   Racy 'two threads' Racy pool::add Racy lock-free Sound lock_free \
// RUN:   Sound 'a*' Racy ab Sound 'a?' Racy 'no. #1 ' Racy 'größe' \
// RUN:   'Racy/unsigned int' adds Racy/DISABLED_x adds \
// RUN:   | FileCheck %s
// CHECK:      Test Result
// CHECK-NEXT: Racy.two threads finding
// CHECK-NEXT: Racy.pool::add finding
// CHECK-NEXT: Racy.lock-free finding
// CHECK-NEXT: Racy.ab finding
// CHECK-NEXT: Racy.no. #1 finding
// CHECK-NEXT: Racy.größe finding
// CHECK-NEXT: Sound.lock_free clean
// CHECK-NEXT: Sound.a* clean
// CHECK-NEXT: Sound.a? clean
// CHECK-NEXT: Racy/unsigned int.adds finding
// CHECK-NEXT: Racy/DISABLED_x.adds skipped
// CHECK-EMPTY:

// A test that differs only where the filter needs a wildcard stays out, even if
// the user's own filter keeps it off the list.
// RUN: %impact run --gtest --seed 1 --runs 10 -- ./tests '--gtest_filter=-*_*' \
// RUN:   Both a-sound Both a_racy | grep "Nothing found (10 runs of 1 test"

// A name that cannot be chosen is an error, and does not pass as a skipped test.
// RUN: %exits 2 %impact run --gtest --runs 2 -- ./tests Sound plain \
// RUN:   Racy $'two\nlines' 2>&1 | grep "runs no test under --gtest_filter=Racy.two"

// Variables that are meant for one run of the whole suite have no effect.
// RUN: export GTEST_TOTAL_SHARDS=2 GTEST_SHARD_INDEX=1 GTEST_REPEAT=0 GTEST_COLOR=yes
// RUN: export GTEST_OUTPUT=xml:report.xml GTEST_BRIEF=1
// RUN: %exits 66 %impact run --gtest --seed 1 --runs 10 --out out -- ./tests Racy one
// RUN: %exits 66 %impact replay out/1-Racy.one/data-race-1.replay
// RUN: test ! -e report.xml

// Those that choose tests are obeyed, as are the flags.
// RUN: GTEST_FILTER='Sound.*' %impact run --gtest --runs 2 -- ./tests Racy one Sound two
// RUN: GTEST_ALSO_RUN_DISABLED_TESTS=1 %exits 66 %impact run --gtest --seed 1 --runs 10 \
// RUN:   -- ./tests Racy DISABLED_one
// RUN: %exits 66 %impact replay impact-out/1-Racy.DISABLED_one/data-race-1.replay
// RUN: echo --gtest_also_run_disabled_tests=true > flags
// RUN: %exits 66 %impact run --gtest --seed 1 --runs 10 \
// RUN:   -- ./tests --gtest_flagfile=flags Racy DISABLED_one
// RUN: GTEST_ALSO_RUN_DISABLED_TESTS=1 %impact run --gtest --runs 2 -- ./tests \
// RUN:   --gtest_also_run_disabled_tests=0 Racy DISABLED_one Sound two | grep "skipped .* disabled"

// GTEST_SKIP does not pass for a clean search, and hides no race before it.
// RUN: %exits 66 %impact run --gtest --seed 1 --runs 10 -- ./tests Sound skips Racy skips \
// RUN:   | FileCheck %s --check-prefix=SKIP
// SKIP:      Sound.skips skipped {{.*}} it skipped itself
// SKIP-NEXT: Racy.skips finding

#include <gtest/gtest.h>

#include <thread>

namespace {

int Total;

class Named : public testing::Test {
  void TestBody() override {
    const auto *Own = testing::UnitTest::GetInstance()->current_test_info();
    std::string Name = std::string(Own->test_suite_name()) + Own->name();
    std::thread Other([] { ++Total; });
    if (Name.find("acy") != std::string::npos)
      ++Total;
    Other.join();
    if (Name.find("skips") != std::string::npos)
      GTEST_SKIP();
  }
};

} // namespace

/// The arguments are pairs of a suite's name and a test's.
int main(int Count, char **Words) {
  testing::InitGoogleTest(&Count, Words);
  std::puts("This looks like a suite.\n  And this like a test");
  for (int Index = 1; Index + 1 < Count; Index += 2)
    testing::RegisterTest(Words[Index], Words[Index + 1], nullptr, nullptr,
                          __FILE__, __LINE__, [] { return new Named; });
  return RUN_ALL_TESTS();
}
