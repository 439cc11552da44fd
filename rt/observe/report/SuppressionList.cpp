#include "observe/report/SuppressionList.h"

#include "impact/format/TextDecoding.h"
#include "impact/format/TypedNames.h"
#include "platform/TextView.h"

#include <strings.h>

namespace impact::rt {

/// The pattern for the names of functions, which have no parameters here.
static const char *functionPattern(const char *Wanted) {
  if (strchr(Wanted, '/') && !format::naming::findOperator(Wanted))
    return Wanted;
  char *Name = TextView(Wanted).copy();
  // The parameters show where the name ends, and they leave room for the $.
  if (format::reduceToName(Name))
    memcpy(Name + strlen(Name), "$", 2);
  // If no name is left, keep the original: an empty one would match every
  // function.
  return Name[strspn(Name, "^*$:")] ? Name : Wanted;
}

bool parseSuppressions(const char *Source, size_t Size,
                       Vector<Suppression> &Into, TextBuffer &Error) {
  constexpr const char *Types[] = {
      "race",   "race_top",        "mutex",   "deadlock",    "thread",
      "signal", "called_from_lib", "pattern", "child_crash", "stale_read"};
  format::LineReader Lines(Source, Size);
  for (format::TextLine Line{}; Lines.next(Line);) {
    if (*Line.Begin == '#' || (Line.Size > 1 && !strncmp(Line.Begin, "//", 2)))
      continue;
    if (!format::isUtf8(Line.Begin, Line.Size)) {
      Error << Line.Number << ":" << Line.Column << ": " << format::NotUtf8;
      return false;
    }
    char *Text = TextView(Line.Begin, Line.Size).copy();
    TextView Type(Text, strcspn(Text, ": \t"));
    auto IsType = [&](const char *Name) {
      return strlen(Name) == Type.Size && !strncasecmp(Text, Name, Type.Size);
    };
    size_t Index = 0;
    while (Index <= Suppression::StaleRead && !IsType(Types[Index]))
      ++Index;
    char *Wanted = Text + Type.Size + strspn(Text + Type.Size, " \t");
    if (Index > Suppression::StaleRead || *Wanted != ':') {
      Error << Line.Number << ":" << Line.Column
            << ": expected TYPE:PATTERN, where the type is race, race_top, "
               "mutex, deadlock, thread, signal, called_from_lib, pattern, "
               "child_crash or stale_read";
      return false;
    }
    format::stripSurroundings(++Wanted);
    if (!*Wanted) {
      Error << Line.Number << ":" << Line.Column + Line.Size
            << ": expected a function, file, library or variable; * means all";
      return false;
    }
    Into.push({Suppression::Kind(Index), Text, Wanted, functionPattern(Wanted),
               Line.Number, 0});
  }
  return true;
}

const char *whyNeverMatches(const Suppression &Rule) {
  const char *Name = Rule.Function + (*Rule.Function == '^');
  if (format::naming::findOperator(Name))
    return nullptr;
  if (const char *End = strchr(Name, '$'); strchr(Name, '^') || (End && End[1]))
    return "^ stands for the start of a name, and $ for its end";
  if (format::naming::startsWith(Name, "_Z"))
    return "names are matched as the source spells them, not mangled";
  if (strpbrk(Name, "\\|?") || (strchr(Name, '[') && !strchr(Name, '/')))
    return "the only special characters are *, ^ and $, and folders are "
           "separated by /";
  return format::whyNothingIsNamed(Name);
}

bool matchesWildcards(const char *Wanted, const char *Name) {
  if (!*Name)
    return false;
  // Where to try again, with the latest * taking one more character.
  const char *RetryWanted = *Wanted == '^' ? nullptr : Wanted;
  const char *RetryName = Name;
  Wanted += *Wanted == '^';
  while (*Wanted && !(*Wanted == '$' && !*Name)) {
    if (*Wanted == '*') {
      RetryWanted = ++Wanted;
      RetryName = Name;
    } else if (*Wanted == *Name) {
      ++Wanted;
      ++Name;
    } else if (RetryWanted && *RetryName) {
      Wanted = RetryWanted;
      Name = ++RetryName;
    } else {
      return false;
    }
  }
  return true;
}

} // namespace impact::rt
