// Asks a Catch2 program, of version 2 or 3, about itself.
#ifndef IMPACT_TOOLS_SUITE_CATCH2PROGRAM_H
#define IMPACT_TOOLS_SUITE_CATCH2PROGRAM_H

#include "suite/Listings.h"

namespace impact {

/// Each question starts the program once or twice. `Arguments` take the place
/// of the user's own.
class Catch2Program {
public:
  using Words = std::vector<std::string>;

  /// Returns an error unless `Suite` is a Catch2 program that takes the
  /// arguments in its command.
  static absl::StatusOr<Catch2Program> identify(const Target &Suite);

  bool isVersion2() const { return IsVersion2; }
  Target commandWith(const Words &Arguments) const;

  /// The program is asked, because main() may add options of its own.
  absl::StatusOr<bool> takesValue(const std::string &Option) const;
  absl::StatusOr<std::vector<Catch2Test>> tests(Words Arguments) const;
  /// The tags of those tests, each in its brackets.
  absl::StatusOr<Words> tags(Words Arguments) const;

private:
  struct Answer {
    int WaitStatus;
    std::string Output;
  };

  absl::StatusOr<Answer> ask(const Words &Arguments) const;
  absl::Status noListIn(const Answer &Given) const;

  /// Its command has no arguments.
  Target Program;
  bool IsVersion2 = false;
};

} // namespace impact

#endif
