#include "model/Spelling.h"

#include "support/Status.h"

#include <absl/strings/match.h>
#include <absl/strings/str_split.h>

namespace impact {

std::vector<const Site *> userFrames(const Program &Code,
                                     format::ContextKey Key) {
  std::vector<const Site *> Frames = Code.stack(Key);
  std::erase_if(Frames, [](const Site *At) { return At->inSystemHeader(); });
  return Frames;
}

/// Whether the lock is the call's second argument, as in a guard's constructor
/// (after `this`) or a condition wait.
static bool namesObjectSecond(const Site &Call, format::Action What) {
  std::vector<absl::string_view> Path =
      absl::StrSplit(toAbsl(Call.Detail), "::");
  return (Path.size() >= 2 && Path.back() == Path.end()[-2]) ||
         (What == format::Action::Lock &&
          absl::StrContains(Path.back(), "wait"));
}

std::string spelledObject(const Program &Code, format::ContextKey Key) {
  std::vector<const Site *> Frames = userFrames(Code, Key);
  if (Frames.empty())
    return "";
  const Site &At = *Frames[0];
  if (!isCall(At) && !At.Detail.empty())
    return std::string(At.Detail);
  std::vector<std::string> Arguments =
      absl::StrSplit(toAbsl(At.Arguments), ',');
  return Arguments[Arguments.size() > 1 &&
                   namesObjectSecond(At, Code.context(Key)->What)];
}

bool takesSeveralLocks(const Program &Code, format::ContextKey Key) {
  for (const Site *Frame : Code.stack(Key))
    for (const char *Name : {"std::lock", "std::__1::lock", "boost::lock"})
      if (Frame->FunctionName == Name)
        return true;
  return false;
}

/// Whether the call's argument is a lock guard and not the lock itself, as in
/// `Guard.unlock()`, or when `Changed.wait(Guard)` takes the lock again.
static bool namesGuard(const Site &Call, format::Action What) {
  for (const char *Member : {"_lock::lock", "_lock::try_lock", "_lock::unlock"})
    if (Call.Detail.starts_with("std::") &&
        Call.Detail.find(Member) != std::string_view::npos)
      return true;
  return What == format::Action::Lock &&
         Call.Detail.find("condition_variable") != std::string_view::npos;
}

/// Whether spelledObject is sure to name the event's object. It is not for a
/// call such as memcpy or std::lock, which works on several arguments.
static bool namesItsObject(const Site &At, format::Action What) {
  if (!isCall(At))
    return true;
  if (format::isPlainAccess(What) || At.Detail == "std::lock" ||
      At.Detail.ends_with("::scoped_lock") || namesGuard(At, What))
    return false;
  // A wait names the condition first, and a destructor names the guard.
  return (What != format::Action::Unlock &&
          What != format::Action::UnlockShared) ||
         At.Detail.find("unlock") != std::string_view::npos;
}

/// Without debug types a field is called `Queue::#2`. The number is dropped,
/// since reports use `#2` to tell objects with one name apart.
static std::string withoutFieldNumber(const std::string &Name) {
  size_t Number = Name.find('#');
  if (Number == std::string::npos)
    return Name;
  return Name.substr(0, Name.find_last_not_of("#:.*", Number) + 1);
}

std::vector<std::string> spellContexts(const Program &Code, const Run &Done) {
  std::vector<std::string> Names;
  Names.reserve(Done.Contexts.size());
  for (const format::Context &Each : Done.Contexts) {
    std::vector<const Site *> Frames = userFrames(Code, Each.Key);
    bool IsSure = !Frames.empty() && namesItsObject(*Frames[0], Each.What);
    Names.push_back(IsSure ? withoutFieldNumber(spelledObject(Code, Each.Key))
                           : "");
  }
  return Names;
}

} // namespace impact
