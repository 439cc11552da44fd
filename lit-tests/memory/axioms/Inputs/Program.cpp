#include "Program.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace axioms {
namespace {

// Each table is in the order of the values that it names.
constexpr std::array ModelNames{"sc", "x86", "c++"};
constexpr std::array VariableNames{"x", "y", "z"};
constexpr std::array OperationNames{
    "load",         "store", "exchange", "fetch_add", "compare_strong",
    "compare_weak", "fence", "lock",     "unlock"};
constexpr std::array OrderNames{"relaxed", "consume", "acquire",
                                "release", "acq_rel", "seq_cst"};

template <typename Value> Value readName(std::istream &In, const auto &Names) {
  std::string Word;
  In >> Word;
  auto Found = std::find(Names.begin(), Names.end(), Word);
  if (Found == Names.end())
    throw std::invalid_argument("unknown word '" + Word + "'");
  return static_cast<Value>(Found - Names.begin());
}

Instruction parseInstruction(int Thread, const std::string &Text) {
  std::istringstream In(Text);
  Instruction Step{Thread, readName<Operation>(In, OperationNames)};
  if (Step.usesVariable())
    Step.Location = readName<int>(In, VariableNames);
  if (Step.compares())
    In >> Step.Expected;
  if (Step.takesValue())
    In >> Step.Value;
  if (!Step.usesMutex())
    Step.Order = readName<std::memory_order>(In, OrderNames);
  if (Step.compares())
    Step.FailureOrder = readName<std::memory_order>(In, OrderNames);
  return Step;
}

void print(std::ostream &Out, const Instruction &Step) {
  Out << OperationNames[static_cast<int>(Step.Kind)];
  if (Step.usesVariable())
    Out << ' ' << VariableNames[Step.Location];
  if (Step.compares())
    Out << ' ' << Step.Expected;
  if (Step.takesValue())
    Out << ' ' << Step.Value;
  if (!Step.usesMutex())
    Out << ' ' << OrderNames[static_cast<int>(Step.Order)];
  if (Step.compares())
    Out << ' ' << OrderNames[static_cast<int>(Step.FailureOrder)];
}

} // namespace

Model parseModel(const std::string &Name) {
  std::istringstream In(Name);
  return readName<Model>(In, ModelNames);
}

Program parseProgram(const std::string &Text) {
  Program Code;
  std::istringstream Threads(Text);
  std::string ThreadText;
  for (int Thread = 0; std::getline(Threads, ThreadText, '|'); ++Thread) {
    std::istringstream Steps(ThreadText);
    for (std::string StepText; std::getline(Steps, StepText, ',');)
      Code.push_back(parseInstruction(Thread, StepText));
  }
  if (Code.empty() || Code.size() > MaxInstructions ||
      Code.back().Thread >= MaxThreads)
    throw std::invalid_argument("empty or too large: '" + Text + "'");
  return Code;
}

std::string toText(const Program &Code) {
  std::ostringstream Out;
  for (size_t Index = 0; Index < Code.size(); ++Index) {
    if (Index > 0)
      Out << (Code[Index].Thread == Code[Index - 1].Thread ? ", " : " | ");
    print(Out, Code[Index]);
  }
  return Out.str();
}

std::string toText(const Program &Code, const Outcome &Result) {
  std::ostringstream Out;
  for (size_t Index = 0; Index < Code.size(); ++Index)
    if (Code[Index].returnsValue())
      Out << 'r' << Index << '=' << Result.Returned[Index]
          << (Result.Failed[Index] ? "(failed) " : " ");
  for (int Variable = 0; Variable < VariableCount; ++Variable)
    Out << (Variable > 0 ? " " : "") << VariableNames[Variable] << '='
        << Result.Final[Variable];
  return Out.str();
}

} // namespace axioms
