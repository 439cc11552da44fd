// What the source calls the object of an event, such as the lock in
// `pthread_mutex_lock(&Pool->Lock)`. The runtime and the driver both name
// objects, and must agree.
#ifndef IMPACT_FORMAT_OBJECTNAMES_H
#define IMPACT_FORMAT_OBJECTNAMES_H

#include "impact/format/Event.h"
#include "impact/format/SiteTable.h"

#include <cstring>

namespace impact::format {

/// A frame of a stack in the user's source. See SiteRecord for the fields.
struct NamingFrame {
  const char *Detail = "", *Arguments = "";
  bool IsCall = false;
  uint64_t Function = 0, Callee = 0;
  ArgumentSources Sources{};
};

/// A piece of a frame's texts.
struct SourceName {
  const char *Begin = "";
  size_t Size = 0;
  /// From nameObject: how many frames only pass the object on.
  unsigned Wrappers = 0;

  bool isField() const {
    return memchr(Begin, ':', Size) || memchr(Begin, '.', Size);
  }
};

/// The frame's named argument of that rank; empty if it has too few.
inline SourceName argumentName(const NamingFrame &At, unsigned Rank) {
  const char *Name = At.IsCall || !*At.Detail ? At.Arguments : At.Detail;
  for (; Rank > 0 && *Name; --Rank) {
    Name += strcspn(Name, ",");
    Name += *Name != '\0';
  }
  return {Name, Name == At.Detail ? strlen(Name) : strcspn(Name, ",")};
}

/// The rank of the argument that is the event's object. A lock comes second in
/// a guard's constructor (after `this`) and in a condition wait.
inline unsigned rankOfObject(const NamingFrame &At, Action What) {
  const char *Colon = strrchr(At.Detail, ':');
  const char *Member = Colon ? Colon + 1 : At.Detail;
  size_t Size = strlen(Member), Before = Member - At.Detail;
  bool Constructs = Before >= Size + 2 &&
                    !strncmp(Member - 2 - Size, Member, Size) &&
                    (Before == Size + 2 || At.Detail[Before - Size - 3] == ':');
  bool ComesSecond =
      Constructs || (What == Action::Lock && strstr(Member, "wait"));
  return ComesSecond && argumentName(At, 1).Size > 0;
}

/// Whether that argument is sure to be the object. It is not for a call that
/// works on several, such as memcpy or std::lock, or that is given a lock guard
/// and not the lock itself.
inline bool namesItsObject(const NamingFrame &At, Action What) {
  auto Has = [&](const char *Piece) { return strstr(At.Detail, Piece); };
  if (!At.IsCall)
    return true;
  bool NamesGuard = (Has("std::") == At.Detail &&
                     (Has("_lock::lock") || Has("_lock::try_lock") ||
                      Has("_lock::unlock"))) ||
                    (What == Action::Lock && Has("condition_variable"));
  if ((isPlainAccess(What) && What != Action::Free) ||
      !strcmp(At.Detail, "std::lock") || Has("::scoped_lock") || NamesGuard)
    return false;
  // A wait names the condition first, and a destructor names the guard.
  return (What != Action::Unlock && What != Action::UnlockShared) ||
         Has("unlock");
}

/// The name of an event's object; empty if it might be another object's. A
/// wrapper that only passes on its parameter leaves the naming to its caller.
/// `NextFrame` fills in the user's frames, innermost first, until it returns
/// false.
template <typename Frames>
SourceName nameObject(Action What, Frames NextFrame) {
  NamingFrame At, Caller;
  if (!NextFrame(At) || !namesItsObject(At, What))
    return {};
  unsigned Rank = rankOfObject(At, What);
  SourceName Name = argumentName(At, Rank);
  unsigned Wrappers = 0;
  while (At.Sources.Parameter[Rank] != 0 && NextFrame(Caller) &&
         Caller.Callee == At.Function) {
    const uint8_t *Positions = Caller.Sources.Position;
    const void *Passed =
        memchr(Positions, At.Sources.Parameter[Rank], ArgumentSources::Count);
    if (!Passed)
      break;
    At = Caller;
    ++Wrappers;
    Rank = static_cast<const uint8_t *>(Passed) - Positions;
    // A field's name says more than that of a local, or than `this`.
    if (SourceName Outer = argumentName(At, Rank);
        Outer.isField() || !Name.isField())
      Name = Outer;
  }
  // Without debug types a field is called `Queue::#2`. The number is dropped,
  // since stories use `#2` to tell objects with one name apart.
  if (const void *Number = memchr(Name.Begin, '#', Name.Size)) {
    Name.Size = static_cast<const char *>(Number) - Name.Begin;
    while (Name.Size > 0 && strchr(":.*", Name.Begin[Name.Size - 1]))
      --Name.Size;
  }
  return {Name.Begin, Name.Size, Wrappers};
}

} // namespace impact::format

#endif
