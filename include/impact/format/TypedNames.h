// Turns the names that people type in suppressions, ignore lists and primitives
// files into the names that Impact uses. Allocates nothing, so the pass and the
// runtime share it. Each function edits a NUL-terminated text in place.
#ifndef IMPACT_FORMAT_TYPEDNAMES_H
#define IMPACT_FORMAT_TYPEDNAMES_H

#include <cstddef>
#include <cstring>

namespace impact::format {
namespace naming {

inline constexpr char Blanks[] = " \t";

inline bool startsWith(const char *Text, const char *Prefix) {
  return strncmp(Text, Prefix, strlen(Prefix)) == 0;
}

inline bool isAmong(char Letter, const char *Letters) {
  return Letter && strchr(Letters, Letter);
}

inline bool isWordLetter(char Letter) {
  return (Letter >= 'a' && Letter <= 'z') || (Letter >= 'A' && Letter <= 'Z') ||
         (Letter >= '0' && Letter <= '9') || Letter == '_' || Letter & 0x80;
}

inline void dropFront(char *Text, size_t Count) {
  memmove(Text, Text + Count, strlen(Text + Count) + 1);
}

/// Removes `Last` from the end, and blanks from both ends.
inline void trim(char *Text, const char *Last = "") {
  dropFront(Text, strspn(Text, Blanks));
  size_t Size = strlen(Text);
  while (Size > 0 &&
         (isAmong(Text[Size - 1], Blanks) || isAmong(Text[Size - 1], Last)))
    Text[--Size] = '\0';
}

/// Returns what follows the bracketed group that `Text` starts with.
inline const char *skipGroup(const char *Text) {
  char Opening = *Text, Closing = Opening == '(' ? ')' : '>';
  int Depth = 0;
  do
    Depth += (*Text == Opening) - (*Text == Closing);
  while (*++Text && Depth > 0);
  return Text;
}

/// The word "operator" in a name, or null.
inline const char *findOperator(const char *Name) {
  constexpr char Word[] = "operator";
  for (const char *At = Name; (At = strstr(At, Word)); ++At)
    if ((At == Name || !isWordLetter(At[-1])) &&
        !isWordLetter(At[sizeof Word - 1]))
      return At;
  return nullptr;
}

/// Copies "operator" and its symbols, which may look like brackets.
inline void copyOperator(const char *&In, char *&Out) {
  auto Copy = [&](size_t Count) {
    for (; Count > 0; --Count)
      *Out++ = *In++;
  };
  Copy(strlen("operator"));
  if (const char *Next = In + strspn(In, Blanks); !isWordLetter(*Next))
    In = Next;
  Copy(startsWith(In, "()") ? 2 : strcspn(In, "("));
}

} // namespace naming

/// Removes what surrounds the value of an entry: blanks, a comment that starts
/// with # or // after a blank, a final comma or semicolon, and quotes.
inline void stripSurroundings(char *Text) {
  using namespace naming;
  for (char *At = Text; *At; ++At)
    if (isAmong(*At, Blanks) && (At[1] == '#' || startsWith(At + 1, "//"))) {
      *At = '\0';
      break;
    }
  trim(Text, ",;");
  constexpr const char *Quotes[][2] = {{"\"", "\""},
                                       {"'", "'"},
                                       {"`", "`"},
                                       {"\u201c", "\u201d"},
                                       {"\u2018", "\u2019"}};
  for (auto [Opening, Closing] : Quotes) {
    size_t Size = strlen(Text), Width = strlen(Opening);
    if (Size >= 2 * Width && startsWith(Text, Opening) &&
        startsWith(Text + Size - Width, Closing)) {
      Text[Size - Width] = '\0';
      dropFront(Text, Width);
      return trim(Text);
    }
  }
}

/// Reduces a declaration such as "void *ns::Pool<int>::take(int) const" to the
/// function's name, "ns::Pool::take". Returns whether it had parameters.
inline bool reduceToName(char *Text) {
  using namespace naming;
  constexpr char Anonymous[] = "(anonymous namespace)::";
  const char *In = Text, *Operator = findOperator(Text);
  char *Out = Text;
  bool HasParameters = false;
  while (*In && !HasParameters) {
    if (startsWith(In, Anonymous)) {
      In += sizeof Anonymous - 1;
    } else if (In == Operator) {
      copyOperator(In, Out);
    } else if (isAmong(*In, "<(") && Out != Text) {
      bool IsCall = *In == '(';
      In = skipGroup(In);
      // What is local to a function has that function's name as its scope.
      HasParameters = IsCall && !startsWith(In, "::");
    } else if (isAmong(*In, Blanks)) {
      In += strspn(In, Blanks);
      bool JoinsScopes =
          startsWith(In, ":: ") || (Out != Text && Out[-1] == ':');
      if (JoinsScopes || (isAmong(*In, "<(") && !startsWith(In, Anonymous)))
        continue;
      // What came before is the return type, if parameters follow.
      if (strchr(In, '(')) {
        In += strspn(In, " *&");
        Out = Text;
      } else {
        *Out++ = ' ';
      }
    } else {
      *Out++ = *In++;
    }
  }
  *Out = '\0';
  trim(Text);
  if (startsWith(Text, "::"))
    dropFront(Text, 2);
  return HasParameters;
}

/// Why no function, variable or file can have a name like this, or null. The
/// name may hold wildcards.
inline const char *whyNothingIsNamed(const char *Name) {
  using namespace naming;
  if (findOperator(Name))
    return nullptr;
  if (const char *Colon = strrchr(Name, ':');
      Colon && Colon[1] && !Colon[1 + strspn(Colon + 1, "0123456789")])
    return "line numbers are not matched; name the function or the file";
  if (strchr(Name, '/'))
    return nullptr;
  if (strchr(Name, '#'))
    return "a comment needs a blank before its #";
  if (strpbrk(Name, "\"'`"))
    return "its quotes do not pair up";
  if (strpbrk(Name, " \t,") && !strchr(Name, '.'))
    return "a name holds no blank or comma; give each name an entry of its own";
  return nullptr;
}

} // namespace impact::format

#endif
