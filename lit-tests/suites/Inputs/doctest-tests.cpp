// The program of doctest.test.
#include <doctest/doctest.h>

#include "Bodies.h"
#include "impact/test.h"

// This makes the two instances of a templated test look the same in a listing.
TYPE_TO_STRING_AS("number", char);
TYPE_TO_STRING_AS("number", double);

TEST_SUITE("names") {
  TEST_CASE("plain") { leaveMark(1); }
  TEST_CASE("plain, and [more]") { leaveMark(2); }
  TEST_CASE("pl*") { leaveMark(3); }
  TEST_CASE("pl?in") { leaveMark(4); }
  TEST_CASE("PLAIN") { leaveMark(5); }
  TEST_CASE("a\\,b \"c\" <d> & 'e'\\") { leaveMark(6); }
  TEST_CASE("-s") { leaveMark(7); }
  TEST_CASE("  two\nlines ") { leaveMark(8); }
  TEST_CASE("") { leaveMark(9); }
  TEST_CASE("größe $(false)") { leaveMark(10); }
  TEST_CASE_TEMPLATE("sized", Type, char, double) {
    leaveMark(100 + sizeof(Type));
  }
}
TEST_SUITE("names too") {
  TEST_CASE("plain") { leaveMark(11); }
}

TEST_SUITE("broken") {
  TEST_CASE("bell\a") { startThread(); }
}

TEST_SUITE("fates") {
  TEST_CASE("races") { race(); }
  TEST_CASE("skipped" * doctest::skip()) { race(); }
  TEST_CASE("should fail" * doctest::should_fail()) { CHECK(addTwice() == 1); }
  TEST_CASE("may fail" * doctest::may_fail()) { CHECK(addTwice() == 2); }
  TEST_CASE("has one thread") {}
}

TEST_SUITE("checks") {
  TEST_CASE("check") {
    WARN(addTwice() == 0);
    CHECK(addTwice() == 2); // Fails.
  }
  TEST_CASE("require") {
    REQUIRE(addTwice() == 2); // Fails.
  }
  TEST_CASE("in a thread") {
    std::thread([] {
      CHECK(addTwice() == 2); // Fails.
    }).join();
  }
  TEST_CASE("require in a thread") {
    std::thread([] {
      REQUIRE(addTwice() == 2); // Fails.
    }).join();
  }
  TEST_CASE("require before a join") {
    std::thread Other(startThread);
    REQUIRE(addTwice() == 2); // Fails.
    Other.join();
  }
  TEST_CASE("of several lines") {
    CHECK(addTwice() == // Fails.
          2);
  }
}

TEST_SUITE("explore") {
  TEST_CASE("explores a check") {
    impact::explore([] { CHECK(addTwice() == 2); });
  }
  TEST_CASE("explores a require") {
    impact::explore([] { REQUIRE(addTwice() == 2); });
  }
  TEST_CASE("explores a thread") {
    impact::explore([] { std::thread([] { CHECK(addTwice() == 2); }).join(); });
  }
  TEST_CASE("explores a race") { impact::explore(race); }
  TEST_CASE("explores a sound body") {
    auto Body = [] {
      CHECK(addTwice() > 0);
      WARN(false);
      MESSAGE("a message");
    };
    CHECK(impact::explore(Body, {.Runs = 20}).Passed);
  }
}
