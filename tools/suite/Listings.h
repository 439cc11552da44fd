// Reads the lists of tests that frameworks and build systems print. These
// functions start no program, so tests and fuzzers can call them directly.
#ifndef IMPACT_TOOLS_SUITE_LISTINGS_H
#define IMPACT_TOOLS_SUITE_LISTINGS_H

#include "suite/TestList.h"

#include <absl/status/statusor.h>

#include <string_view>

namespace impact {

/// The full names in the output of --gtest_list_tests. `Chatter` is what the
/// program prints when it lists no test.
std::vector<std::string> parseGoogleTests(std::string_view Listing,
                                          std::string_view Chatter = {});

struct Catch2Test {
  std::string Name;
  /// Only version 3 lists these. There, tests may share a name if they differ
  /// in these.
  std::string Class = {}, Tags = {};

  auto operator<=>(const Catch2Test &) const = default;
};
/// `Listing` is from --list-test-names-only --verbosity high, and `Chatter` is
/// what the program prints when it lists no test.
std::vector<Catch2Test> parseCatch2Version2Tests(std::string_view Listing,
                                                 std::string_view Chatter);
/// `Listing` is from --list-tests --reporter xml. Returns nullopt if it holds
/// no such list.
std::optional<std::vector<Catch2Test>>
parseCatch2Version3Tests(std::string_view Listing);

struct Doctest {
  std::string Name, Suite, File;
  unsigned Line = 0;
  bool HasSkipDecorator = false;

  auto operator<=>(const Doctest &) const = default;
};
/// `Listing` is from --list-test-cases --reporters=xml. Returns nullopt if it
/// holds no such list.
std::optional<std::vector<Doctest>> parseDoctests(std::string_view Listing);

/// `Listing` is from ctest --show-only=json-v1.
absl::StatusOr<std::vector<SuiteTest>> parseCTests(std::string_view Listing,
                                                   const Target &Suite);

/// `Declared` is the text of intro-tests.json. `Log` is the JSON log of a
/// rehearsal, which Meson.cpp explains, and `Inherited` the NAME=VALUE entries
/// of the environment in which that was started.
absl::StatusOr<std::vector<SuiteTest>>
parseMesonTests(std::string_view Declared, std::string_view Log,
                const std::vector<std::string> &Inherited, const Target &Suite);

} // namespace impact

#endif
