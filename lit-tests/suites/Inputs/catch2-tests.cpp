// The program of catch2.test. It builds with version 3 too, whose header can be
// given with -include.
#ifndef CATCH_TEST_MACROS_HPP_INCLUDED
#include <catch2/catch.hpp>
#endif

#include "Bodies.h"
#include "impact/test.h"

// NOLINTBEGIN(bugprone-chained-comparison): that is how a check is taken apart.

TEST_CASE("plain", "[names]") { leaveMark(1); }
TEST_CASE("plain, and [more]", "[names]") { leaveMark(2); }
TEST_CASE("pl*", "[names]") { leaveMark(3); }
TEST_CASE("*ain", "[names]") { leaveMark(4); }
TEST_CASE("*", "[names]") { leaveMark(5); }
TEST_CASE("a\\b \"c\" <d> & 'e'\\", "[names]") { leaveMark(6); }
TEST_CASE("~plain", "[names]") { leaveMark(7); }
TEST_CASE("-s", "[names]") { leaveMark(8); }
TEST_CASE("  spaces ", "[names]") { leaveMark(9); }
TEST_CASE("exclude:plain", "[names]") { leaveMark(10); }
TEST_CASE("#1 größe $(false)", "[names]") { leaveMark(11); }
TEST_CASE("a name that is so long that the usual listing has to wrap it, and "
          "then wrap it once more, since it goes on and on without any need",
          "[names]") {
  leaveMark(12);
}
TEST_CASE("twin", "[names]") { leaveMark(13); }
TEST_CASE("Twin", "[names][upper]") { leaveMark(14); }
TEMPLATE_TEST_CASE("sized", "[names]", char, char *) {
  leaveMark(100 + sizeof(TestType));
}
TEST_CASE("plain but hidden", "[.]") { leaveMark(15); }

TEST_CASE("same", "[alike]") { startThread(); }
TEST_CASE("SAME", "[alike]") { startThread(); }
TEST_CASE("two\nlines", "[broken]") { startThread(); }

TEST_CASE("races", "[fates]") { race(); }
TEST_CASE("should fail", "[fates][!shouldfail]") { CHECK(addTwice() == 0); }
TEST_CASE("may fail", "[fates][!mayfail]") { CHECK(addTwice() == 2); }
TEST_CASE("has one thread", "[fates]") { SUCCEED(); }

TEST_CASE("check", "[checks]") {
  CHECK_NOFAIL(addTwice() == 0);
  CHECK(addTwice() == 2); // Fails.
}
TEST_CASE("require", "[checks]") {
  REQUIRE(addTwice() == 2); // Fails.
}
TEST_CASE("in a thread", "[checks]") {
  std::thread([] {
    CHECK(addTwice() == 2); // Fails.
  }).join();
}
TEST_CASE("require in a thread", "[checks]") {
  std::thread([] {
    REQUIRE(addTwice() == 2); // Fails.
  }).join();
}
TEST_CASE("require before a join", "[checks]") {
  std::thread Other(startThread);
  REQUIRE(addTwice() == 2); // Fails.
  Other.join();
}
TEST_CASE("of several lines", "[checks]") {
  CHECK(addTwice() == // Fails.
        2);
}

TEST_CASE("explores a check", "[explore]") {
  impact::explore([] {
    CHECK(addTwice() == 2);
    CHECK_NOTHROW(startThread());
  });
}
TEST_CASE("explores a require", "[explore]") {
  impact::explore([] { REQUIRE(addTwice() == 2); });
}
TEST_CASE("explores a thread", "[explore]") {
  impact::explore([] { std::thread([] { CHECK(addTwice() == 2); }).join(); });
}
TEST_CASE("explores a race", "[explore]") { impact::explore(race); }
TEST_CASE("explores a sound body", "[explore]") {
  auto Body = [] {
    INFO("a message");
    CHECK(addTwice() > 0);
    CHECK_NOFAIL(false);
  };
  CHECK(impact::explore(Body, {.Runs = 20}).Passed);
}

// NOLINTEND(bugprone-chained-comparison)
