// Checks the axioms on the well-known shapes. Then prints those and COUNT random
// programs, each with the outcomes that the model allows.
#include "Axioms.h"
#include "Case.h"
#include "Generator.h"
#include "Shapes.h"

#include <iostream>

using namespace axioms;

static Case solve(const Program &Code, Model Memory) {
  std::set<Outcome> Sequential = allowedOutcomes(Code, Model::Sc);
  std::set<Outcome> InOrder = outcomesWithStoresInOrder(Code);
  Case Test{Code, {}};
  for (const Outcome &Result : allowedOutcomes(Code, Memory)) {
    Weakness &Kind = Test.Allowed[toText(Code, Result)];
    if (Sequential.contains(Result))
      Kind = Weakness::None;
    else if (InOrder.contains(Result))
      Kind = Weakness::Weak;
    else
      Kind = Weakness::StoresOutOfOrder;
  }
  return Test;
}

static bool axiomsAgreeWith(const Shape &Known, Model Memory) {
  bool Expected = Known.AllowedFrom && Memory >= *Known.AllowedFrom;
  return solve(Known.Code, Memory).Allowed.contains(Known.OutcomeText) ==
         Expected;
}

int main(int ArgumentCount, char **Arguments) {
  if (ArgumentCount != 4) {
    std::cerr << "usage: oracle sc|x86|c++ COUNT SEED < shapes.txt\n";
    return 2;
  }
  Model Memory = parseModel(Arguments[1]);
  std::vector<Program> Originals;
  for (const Shape &Known : readShapes(std::cin)) {
    if (!axiomsAgreeWith(Known, Memory)) {
      std::cerr << "The axioms are wrong about: " << Known.Name << '\n';
      return 1;
    }
    writeCase(std::cout, solve(Known.Code, Memory));
    Originals.push_back(Known.Code);
  }
  for (const Program &Code :
       generatePrograms(Memory, std::stoul(Arguments[2]),
                        std::stoull(Arguments[3]), Originals))
    writeCase(std::cout, solve(Code, Memory));
}
