#include "observe/report/SuppressionList.h"

#include "impact/format/TextDecoding.h"
#include "platform/TextView.h"

namespace impact::rt {

static const char *withoutSignature(const char *Wanted) {
  if (!strpbrk(Wanted, "<(") || strstr(Wanted, "operator"))
    return Wanted;
  char *Plain = TextView(Wanted).copy(), *Out = Plain;
  unsigned Depth = 0;
  for (const char *In = Wanted; *In; ++In) {
    if (*In == '(' && Depth == 0 && In != Wanted &&
        strncmp(In, "(anonymous", strlen("(anonymous")) != 0) {
      *Out++ = '$';
      break;
    }
    Depth += *In == '<';
    if (Depth == 0)
      *Out++ = *In;
    Depth -= *In == '>' && Depth > 0;
  }
  *Out = 0;
  // If no name is left, keep the original: an empty one would match every
  // function.
  return Plain[strspn(Plain, "^*$:")] ? Plain : Wanted;
}

bool parseSuppressions(const char *Source, size_t Size,
                       Vector<Suppression> &Into, TextBuffer &Error) {
  constexpr const char *Types[] = {
      "race",   "race_top", "mutex",           "deadlock",
      "thread", "signal",   "called_from_lib", "pattern"};
  format::LineReader Lines(Source, Size);
  for (format::TextLine Line{}; Lines.next(Line);) {
    if (*Line.Begin == '#')
      continue;
    if (!format::isUtf8(Line.Begin, Line.Size)) {
      Error << Line.Number << ":" << Line.Column << ": " << format::NotUtf8;
      return false;
    }
    char *Text = TextView(Line.Begin, Line.Size).copy();
    TextView Type(Text, strcspn(Text, ": \t"));
    size_t Index = 0;
    while (Index <= Suppression::Pattern && !Type.is(Types[Index]))
      ++Index;
    const char *Wanted = Text + Type.Size + strspn(Text + Type.Size, " \t");
    if (Index > Suppression::Pattern || *Wanted != ':') {
      Error << Line.Number << ":" << Line.Column
            << ": expected TYPE:PATTERN, where the type is race, race_top, "
               "mutex, deadlock, thread, signal, called_from_lib or pattern";
      return false;
    }
    Wanted += 1 + strspn(Wanted + 1, " \t");
    if (!*Wanted) {
      Error << Line.Number << ":" << Line.Column + Line.Size
            << ": expected a function, file, library or variable; * means all";
      return false;
    }
    Into.push(
        {Suppression::Kind(Index), Text, Wanted, withoutSignature(Wanted), 0});
  }
  return true;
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
