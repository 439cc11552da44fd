// Reads the well-known programs of shapes.txt.
#ifndef IMPACT_AXIOMS_SHAPES_H
#define IMPACT_AXIOMS_SHAPES_H

#include "Program.h"

#include <istream>
#include <optional>
#include <string>
#include <vector>

namespace axioms {

struct Shape {
  std::string Name;
  Program Code;
  std::string OutcomeText;
  /// The strongest model that allows the outcome, if any does.
  std::optional<Model> AllowedFrom;
};

inline std::vector<Shape> readShapes(std::istream &In) {
  std::vector<Shape> Shapes;
  for (std::string Name; std::getline(In, Name);) {
    if (Name.empty() || Name.starts_with('#'))
      continue;
    std::string Code, Strongest, OutcomeText;
    std::getline(In, Code);
    std::getline(In >> Strongest >> std::ws, OutcomeText);
    Shapes.push_back({Name, parseProgram(Code), OutcomeText, std::nullopt});
    if (Strongest != "none")
      Shapes.back().AllowedFrom = parseModel(Strongest);
  }
  return Shapes;
}

} // namespace axioms

#endif
