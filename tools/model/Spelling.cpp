#include "model/Spelling.h"

#include "impact/format/ObjectNames.h"

namespace impact {

std::vector<const Site *> userFrames(const Program &Code,
                                     format::ContextKey Key) {
  std::vector<const Site *> Frames = Code.stack(Key);
  std::erase_if(Frames, [](const Site *At) { return At->inSystemHeader(); });
  return Frames;
}

static format::NamingFrame forNaming(const Site &At) {
  // The texts of a table end with NUL. A site of another program has none.
  auto Text = [](std::string_view View) {
    return View.empty() ? "" : View.data();
  }; // NOLINT(bugprone-suspicious-stringview-data-usage)
  return {Text(At.Detail), Text(At.Arguments), isCall(At),
          At.Function,     At.Callee,          At.Sources};
}

std::string spelledObject(const Program &Code, format::ContextKey Key) {
  std::vector<const Site *> Frames = userFrames(Code, Key);
  if (Frames.empty())
    return "";
  format::NamingFrame At = forNaming(*Frames[0]);
  format::SourceName Name =
      argumentName(At, rankOfObject(At, Code.context(Key)->What));
  return {Name.Begin, Name.Size};
}

bool takesSeveralLocks(const Program &Code, format::ContextKey Key) {
  for (const Site *Frame : Code.stack(Key))
    for (const char *Name : {"std::lock", "std::__1::lock", "boost::lock"})
      if (Frame->FunctionName == Name)
        return true;
  return false;
}

static format::SourceName followObject(const Program &Code,
                                       format::ContextKey Key) {
  std::vector<const Site *> Frames = userFrames(Code, Key);
  if (Frames.empty())
    return {};
  auto Next = Frames.begin();
  return format::nameObject(Code.context(Key)->What,
                            [&](format::NamingFrame &Into) {
                              if (Next == Frames.end())
                                return false;
                              Into = forNaming(**Next++);
                              return true;
                            });
}

std::string objectName(const Program &Code, format::ContextKey Key) {
  format::SourceName Name = followObject(Code, Key);
  return {Name.Begin, Name.Size};
}

size_t countWrappers(const Program &Code, format::ContextKey Key) {
  return followObject(Code, Key).Wrappers;
}

std::vector<std::string> spellContexts(const Program &Code, const Run &Done) {
  std::vector<std::string> Names;
  Names.reserve(Done.Contexts.size());
  for (const format::Context &Each : Done.Contexts)
    Names.push_back(objectName(Code, Each.Key));
  return Names;
}

} // namespace impact
