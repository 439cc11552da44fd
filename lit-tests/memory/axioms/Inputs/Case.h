// A program and its allowed outcomes, as the oracle passes them to the runner:
// the program, a line for each outcome, and an empty line.
#ifndef IMPACT_AXIOMS_CASE_H
#define IMPACT_AXIOMS_CASE_H

#include "Program.h"

#include <istream>
#include <map>
#include <ostream>
#include <string>

namespace axioms {

enum class Weakness : char {
  /// Sequential consistency allows the outcome too.
  None = 's',
  Weak = 'w',
  /// Weak, and needs a modification order that differs from every order in
  /// which the stores could run, as 2+2W does.
  StoresOutOfOrder = 'o',
};

struct Case {
  Program Code;
  /// By the text of the outcome.
  std::map<std::string, Weakness> Allowed;
};

inline void writeCase(std::ostream &Out, const Case &Test) {
  Out << toText(Test.Code) << '\n';
  for (const auto &[Text, Kind] : Test.Allowed)
    Out << static_cast<char>(Kind) << ' ' << Text << '\n';
  Out << '\n';
}

/// Returns false at the end of the input.
inline bool readCase(std::istream &In, Case &Test) {
  std::string Line;
  if (!std::getline(In, Line))
    return false;
  Test = {parseProgram(Line), {}};
  while (std::getline(In, Line) && !Line.empty())
    Test.Allowed[Line.substr(2)] = static_cast<Weakness>(Line.front());
  return true;
}

} // namespace axioms

#endif
