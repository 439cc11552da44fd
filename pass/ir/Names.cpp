#include "ir/Names.h"

#include "impact/format/Hash.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Demangle/Demangle.h>

#include <cstdlib>

namespace impact::pass {
namespace {

/// Removes the bracketed group that `Text` starts with.
void dropGroup(StringRef &Text) {
  // Inside parentheses, < and > may be operators.
  int Angles = 0, Others = 0;
  do {
    char Next = Text.front();
    Text = Text.drop_front();
    Others += (Next == '(' || Next == '[') - (Next == ')' || Next == ']');
    if (Others == 0)
      Angles += (Next == '<') - (Next == '>');
  } while (!Text.empty() && (Angles > 0 || Others > 0));
}

/// The symbols after the word "operator", which may look like brackets.
StringRef takeOperatorSymbols(StringRef &Text) {
  for (StringRef Symbols :
       {"()", "[]", " new[]", " delete[]", "<=>", "<<=", "<<", "<=", "<", "->"})
    if (Text.consume_front(Symbols))
      return Symbols;
  return "";
}

std::string withoutGroups(StringRef Text) {
  std::string Name;
  while (!Text.empty()) {
    if (Text.consume_front("(anonymous namespace)::"))
      continue;
    if (Text.consume_front("$_") || Text.consume_front("'lambda")) {
      Text = Text.ltrim("0123456789'");
      Name += "lambda";
    } else if (endsWith(Name, "lambda") && Text.consume_front("::operator()")) {
      continue;
    } else if (Text.consume_front("operator")) {
      Name += "operator";
      Name += takeOperatorSymbols(Text);
    } else if (StringRef("<([").contains(Text.front())) {
      dropGroup(Text);
      Text.consume_front(" const");
    } else {
      Name += Text.front();
      Text = Text.drop_front();
    }
  }
  return Name;
}

} // namespace

StringRef withoutNumericSuffix(StringRef Name) {
  for (;;) {
    StringRef Stem = Name.rtrim("0123456789");
    if (Stem.size() == Name.size() || !Stem.consume_back("."))
      return Name;
    Name = Stem;
  }
}

StringRef withoutFortification(StringRef Name) {
  Name.consume_back(".inline");
  StringRef Stem = Name;
  return Stem.consume_front("__") && Stem.consume_back("_chk") ? Stem : Name;
}

std::string readableName(StringRef Symbol) {
  Symbol.consume_front("\1");
  Symbol = withoutFortification(withoutNumericSuffix(Symbol));
  if (!startsWith(Symbol, "_Z"))
    return Symbol.str();
  std::string Mangled = Symbol.split('.').first.str();
  ItaniumPartialDemangler Demangler;
  if (Demangler.partialDemangle(Mangled.c_str()))
    return Mangled;
  char *Text = Demangler.isFunction()
                   ? Demangler.getFunctionName(nullptr, nullptr)
                   : Demangler.finishDemangle(nullptr, nullptr);
  std::string Name = Text ? withoutGroups(Text) : Mangled;
  std::free(Text);
  // The name of something local to a function template starts with the
  // template's return type. Drop that type.
  if (size_t Space = StringRef(Name).split("operator").first.rfind(' ');
      startsWith(Mangled, "_ZZ") && Space != StringRef::npos)
    Name.erase(0, Space + 1);
  if (endsWith(Name, "lambda::~"))
    Name += "lambda";
  return Name;
}

StringRef sourceName(const StructType &Record) {
  if (!Record.hasName())
    return "";
  // "class.std::mutex.base.12"
  StringRef Name = Record.getName().split('.').second.split('.').first;
  Name.consume_front("(anonymous namespace)::");
  return Name == "anon" ? "" : Name;
}

bool isDestructor(StringRef Symbol) {
  return startsWith(Symbol, "_Z") &&
         (endsWith(Symbol, "D1Ev") || endsWith(Symbol, "D2Ev"));
}

Function *directCallee(const CallBase &Call) {
  return dyn_cast<Function>(
      Call.getCalledOperand()->stripPointerCastsAndAliases());
}

uint64_t hashText(StringRef Text) {
  return format::hashBytes(Text.data(), Text.size());
}

} // namespace impact::pass
