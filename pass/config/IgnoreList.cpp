#include "config/IgnoreList.h"

#include "config/TextFile.h"
#include "ir/Names.h"

#include <llvm/Support/LineIterator.h>
#include <llvm/Support/MemoryBuffer.h>

namespace impact::pass {

Error IgnoreList::read(StringRef Path) {
  Expected<std::string> Text = readTextFile(Path);
  if (!Text)
    return Text.takeError();
  auto Buffer = MemoryBuffer::getMemBuffer(*Text, Path);
  const char *Advice = "; entries look like fun:NAME, src:FILE or global:NAME";

  // LLVM accepts any prefix, so a misspelt one would silently match nothing.
  static constexpr StringLiteral Known[] = {"fun",      "src",  "global",
                                            "mainfile", "type", "section"};
  for (line_iterator Line(*Buffer, true, '#'); !Line.is_at_eof(); ++Line)
    if (!startsWith(*Line, "[") && !is_contained(Known, Line->split(':').first))
      return makeError(Path + ":" + Twine(Line.line_number()) +
                       ": unknown entry '" + *Line + "'" + Advice);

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
    return List->inSection("impact", Kind, Name) ||
           List->inSection("thread", Kind, Name);
  });
}

} // namespace impact::pass
