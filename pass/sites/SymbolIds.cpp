#include "sites/SymbolIds.h"

#include "impact/format/Hash.h"
#include "ir/Names.h"

#include <llvm/ADT/StringSet.h>
#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/Path.h>

#include <map>

namespace impact::pass {
namespace {

bool mayMentionLambda(StringRef Symbol) {
  return startsWith(Symbol, "_Z") &&
         (Symbol.contains("$_") || Symbol.contains("Ul"));
}

/// Copies a demangled name, with Replace(text before it, name) in place of each
/// lambda's name: "$_3", or "'lambda2'(int)" in an inline function.
std::string
replaceLambdas(StringRef Text,
               function_ref<std::string(StringRef, StringRef)> Replace) {
  std::string Result;
  size_t Copied = 0;
  for (size_t Start = 0;
       (Start = Text.find_first_of("$'", Start)) != StringRef::npos; ++Start) {
    StringRef Rest = Text.substr(Start);
    if (Start < Copied ||
        !(Rest.consume_front("$_") || Rest.consume_front("'lambda")))
      continue;
    Rest = Rest.ltrim("0123456789");
    if (Rest.consume_front("'"))
      Rest = Rest.split(')').second;
    Result += Text.slice(Copied, Start);
    Copied = Text.size() - Rest.size();
    Result += Replace(Text.take_front(Start), Text.slice(Start, Copied));
  }
  return Result + Text.substr(Copied).str();
}

/// The variable that a numbered __cxx_global_var_init sets up.
const GlobalVariable *initialisedVariable(const Function &F) {
  for (const Instruction &I : instructions(F))
    for (const Value *Operand : I.operands())
      if (const auto *Variable =
              dyn_cast<GlobalVariable>(Operand->stripInBoundsOffsets());
          Variable && !Variable->isConstant() && !Variable->isDeclaration())
        return Variable;
  return nullptr;
}

} // namespace

SymbolIds::SymbolIds(const Module &M,
                     ArrayRef<const Function *> UserFunctions) {
  // A program has one main, so the name of its file does not matter.
  const Function *Main = M.getFunction("main");
  UnitHash = hashText(Main && !Main->isDeclaration()
                          ? "main"
                          : sys::path::filename(M.getSourceFileName()));
  for (const Function *F : UserFunctions)
    labelLambdas(*F);

  std::map<uint64_t, uint64_t> SameNameCounts;
  for (const Function &F : M)
    if (F.hasLocalLinkage()) {
      uint64_t Hash = format::combine(UnitHash, nameHash(F));
      InternalIds[&F] = format::combine(Hash, SameNameCounts[Hash]++);
    }
}

// The compiler numbers lambdas in source order, so adding one renames the rest.
// To keep IDs stable, a lambda is labelled by the first function that receives
// it. Only lambdas passed to the same function are numbered.
void SymbolIds::labelLambdas(const Function &F) {
  std::string Scope;
  StringSet<> Labelled;
  std::map<uint64_t, unsigned> LambdasByUse;
  for (const Instruction &I : instructions(F)) {
    const auto *Call = dyn_cast<CallBase>(&I);
    const Function *Callee = Call ? directCallee(*Call) : nullptr;
    if (!Callee || !mayMentionLambda(Callee->getName()))
      continue;
    if (Scope.empty())
      Scope = demangle(F.getName().str()) + "::";
    std::string Receiver = demangle(Callee->getName().str());
    SmallVector<StringRef, 2> Unlabelled;
    uint64_t Use = hashText(
        replaceLambdas(Receiver, [&](StringRef Before, StringRef Name) {
          if (endsWith(Before, Scope) && Labelled.insert(Name).second)
            Unlabelled.push_back(Name);
          return "lambda";
        }));
    for (StringRef Name : Unlabelled)
      Lambdas[Name].push_back({Scope, std::to_string(Use) + "#" +
                                          std::to_string(LambdasByUse[Use]++)});
  }
}

std::string SymbolIds::withLambdaLabels(StringRef Demangled) const {
  return replaceLambdas(Demangled, [&](StringRef Before, StringRef Name) {
    if (auto Known = Lambdas.find(Name); Known != Lambdas.end())
      for (const Lambda &Candidate : Known->second)
        if (endsWith(Before, Candidate.Scope))
          return Candidate.Label;
    // The number after "$_" may count lambdas through the whole file, so it is
    // dropped.
    return startsWith(Name, "$_") ? "$_" : Name.str();
  });
}

uint64_t SymbolIds::nameHash(const GlobalValue &Symbol) {
  if (auto Known = NameHashes.find(&Symbol); Known != NameHashes.end())
    return Known->second;
  StringRef Name = withoutFortification(withoutNumericSuffix(Symbol.getName()));
  uint64_t Hash = hashText(Name);
  if (mayMentionLambda(Name)) {
    std::string Demangled = demangle(Name.str());
    // Demangling merges the variants of a destructor, so the demangled name is
    // hashed only if a lambda in it was relabelled.
    if (std::string Labelled = withLambdaLabels(Demangled);
        Labelled != Demangled)
      Hash = format::combine(hashText(Labelled), endsWith(Name, "D0Ev"));
  } else if (startsWith(Name, "_GLOBAL__sub_I_")) {
    Hash = hashText("_GLOBAL__sub_I_");
  } else if (Name == "__cxx_global_var_init" && isa<Function>(Symbol)) {
    if (const auto *Variable = initialisedVariable(cast<Function>(Symbol)))
      Hash = format::combine(Hash, nameHash(*Variable));
  }
  return NameHashes[&Symbol] = Hash;
}

uint64_t SymbolIds::functionId(const Function &F) {
  return F.hasLocalLinkage() ? InternalIds.lookup(&F) : nameHash(F);
}

} // namespace impact::pass
