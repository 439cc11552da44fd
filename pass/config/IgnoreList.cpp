#include "config/IgnoreList.h"

#include "config/TextFile.h"
#include "impact/format/TypedNames.h"
#include "ir/Names.h"

#include <llvm/Support/MemoryBuffer.h>

namespace impact::pass {
namespace {

constexpr char Advice[] =
    "; entries look like fun:NAME, src:FILE or global:NAME";

bool appliesToImpact(const SpecialCaseList &List, StringRef Kind,
                     StringRef Name) {
  return List.inSection("impact", Kind, Name) ||
         List.inSection("thread", Kind, Name);
}

/// Whether the entries under a heading such as "[thread|memory]" count. Warns
/// of a heading that was probably meant to.
bool readHeading(const std::string &Heading, const Twine &Place) {
  std::string Probe = Heading + "\nfun:f\n", Problem;
  auto List =
      SpecialCaseList::create(MemoryBuffer::getMemBuffer(Probe).get(), Problem);
  if (!List || appliesToImpact(*List, "fun", "f"))
    return true;
  std::string Name = StringRef(Heading).trim("[] ").lower();
  if (Name == "tsan" || StringRef(Name).contains("thread") ||
      StringRef(Name).edit_distance("impact") <= 2 ||
      StringRef(Name).edit_distance("thread") <= 2)
    warnOfEntry(Place, Heading,
                "only the sections [impact] and [thread] count");
  return false;
}

/// Turns a declaration such as "void ns::f(int)" into a pattern for its name.
/// Anything else is a pattern already, and may use LLVM's syntax for those.
std::string symbolPattern(const std::string &Typed) {
  bool IsOperator = format::naming::findOperator(Typed.c_str());
  StringRef Text = Typed;
  bool UsesPatternSyntax =
      Text.contains('\\') ||
      (!IsOperator && (Text.contains('|') || Text.contains(")?") ||
                       Text.contains(")+") || endsWith(Text, ")*")));
  if (UsesPatternSyntax)
    return Typed;
  std::string Name = Typed;
  format::reduceToName(Name.data());
  const char *Operator = format::naming::findOperator(Name.c_str());
  std::string Pattern;
  for (const char *Next = Name.c_str(); *Next; ++Next) {
    bool IsSymbol = Operator && Next > Operator;
    // In LLVM's format an = starts a category. This class matches it without
    // naming it: it excludes every other printable character.
    if (IsSymbol && *Next == '=')
      Pattern += "[^ -<>-~]";
    else if (IsSymbol && StringRef("()[]+|^").contains(*Next))
      Pattern += {'\\', *Next};
    else
      Pattern += *Next;
  }
  return Pattern;
}

const char *whyNeverMatches(StringRef Kind, const std::string &Pattern) {
  StringRef Text = Pattern;
  if (Kind == "type" || Kind == "section")
    return "Impact leaves out only functions, files and variables";
  if (Text.contains('='))
    return "Impact has no categories; remove the = and what follows it";
  if (Kind == "src" || Kind == "mainfile") {
    if (endsWith(Text, "/"))
      return "it names a folder; add * for the files in it";
  } else if (Text.contains('/') && !Text.contains("operator")) {
    return "it names a file; use src: for that";
  }
  return Text.contains('{') ? nullptr
                            : format::whyNothingIsNamed(Pattern.c_str());
}

/// Rewrites the list as people type it into the strict form that LLVM reads,
/// with each entry on the line that it was on.
Expected<std::string> toStrictForm(StringRef Text, StringRef Path) {
  static constexpr StringLiteral Kinds[] = {"fun",      "src",  "global",
                                            "mainfile", "type", "section"};
  std::string Strict;
  bool SectionCounts = true;
  for (unsigned Number = 1; !Text.empty(); ++Number, Strict += '\n') {
    StringRef Line;
    std::tie(Line, Text) = Text.split('\n');
    if (Line.empty() || startsWith(Line, "//"))
      continue;
    std::string Place = Path.str() + ":" + std::to_string(Number);
    bool IsHeading = startsWith(Line, "[");
    std::string Value = (IsHeading ? Line : Line.split(':').second).str();
    format::stripSurroundings(Value.data());
    Value.resize(strlen(Value.c_str()));
    if (IsHeading) {
      Value.erase(std::remove(Value.begin(), Value.end(), ' '), Value.end());
      SectionCounts = readHeading(Value, Place);
      Strict += Value;
      continue;
    }
    // Another sanitizer may have entries that Impact does not know.
    if (!SectionCounts)
      continue;
    // LLVM accepts any kind, so a misspelt one would silently match nothing.
    std::string Kind = Line.split(':').first.trim().lower();
    if (!is_contained(Kinds, Kind))
      return makeError(Place + ": unknown entry '" + Line + "'" + Advice);
    if (Kind == "fun" || Kind == "global")
      Value = symbolPattern(Value);
    if (Value.empty())
      return makeError(Place + ": '" + Line + "' names nothing" + Advice);
    if (const char *Why = whyNeverMatches(Kind, Value))
      warnOfEntry(Place, Line, Why);
    Strict.append(Kind).append(":").append(Value);
  }
  return Strict;
}

} // namespace

Error IgnoreList::read(StringRef Path) {
  Expected<std::string> Text = readTextFile(Path);
  if (!Text)
    return Text.takeError();
  Expected<std::string> Strict = toStrictForm(*Text, Path);
  if (!Strict)
    return Strict.takeError();
  auto Buffer = MemoryBuffer::getMemBuffer(*Strict, Path);
  std::string Problem;
  auto List = SpecialCaseList::create(Buffer.get(), Problem);
  if (!List)
    return makeError(Path + ": " + Problem + Advice);
  Lists.push_back(std::move(List));
  return Error::success();
}

bool IgnoreList::hasSymbol(const GlobalValue &Symbol) const {
  StringRef Kind = isa<Function>(Symbol) ? "fun" : "global";
  return !empty() && (has(Kind, Symbol.getName()) ||
                      has(Kind, readableName(Symbol.getName())));
}

bool IgnoreList::has(StringRef Kind, StringRef Name) const {
  return any_of(Lists, [&](const auto &List) {
    return appliesToImpact(*List, Kind, Name);
  });
}

} // namespace impact::pass
