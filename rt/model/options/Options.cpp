#include "model/options/Options.h"

#include "impact/format/EditDistance.h"
#include "platform/Fatal.h"

#include <cstring>

namespace impact::rt {

OptionSet Options;

namespace {

struct OptionEntry {
  const char *Name;
  const char *Default;
  const char *Help;
  const char *(*Parse)(Text, OptionSet &);
};

constexpr OptionEntry OptionTable[] = {
#define IMPACT_OPTION(Type, Field, Name, Default, Help)                        \
  {Name, Default, Help,                                                        \
   [](Text Given, OptionSet &Set) { return parseValue(Given, Set.Field); }},
#include "impact/format/Options.def"
#undef IMPACT_OPTION
};

constexpr char OptionSeparators[] = " ,:\n\t\r";

} // namespace

bool applyOption(const char *Name, Text Value, OptionSet &Set,
                 TextBuffer &Messages) {
  for (const OptionEntry &Entry : OptionTable) {
    if (strcmp(Entry.Name, Name) != 0)
      continue;
    const char *Expected = Entry.Parse(Value, Set);
    if (Expected)
      Messages << "Impact: bad value '" << Value << "' for option " << Name
               << ": expected " << Expected << "\n";
    return !Expected;
  }
  const OptionEntry *Nearest = OptionTable;
  for (const OptionEntry &Entry : OptionTable)
    if (*Entry.Help && format::editDistance(Name, Entry.Name) <
                           format::editDistance(Name, Nearest->Name))
      Nearest = &Entry;
  Messages << "Impact: warning: unknown option '" << Name << "'; did you mean '"
           << Nearest->Name << "'? help=1 lists them all\n";
  return true;
}

void setDefaults(OptionSet &Set) {
  for (const OptionEntry &Entry : OptionTable)
    Entry.Parse(Entry.Default, Set);
}

bool forEachOption(const char *Source, size_t Size, TextBuffer &Messages,
                   FunctionRef<bool(const char *Name, Text Value)> Use) {
  // Values point into this copy.
  char *Next = allocateZeroed<char>(Size + 2);
  memcpy(Next, Source, Size);
  while (*(Next += strspn(Next, OptionSeparators))) {
    char *Name = Next;
    Next += min(strcspn(Next, "="), strcspn(Next, OptionSeparators));
    bool HasValue = *Next == '=';
    *Next++ = 0;
    if (!HasValue) {
      Messages << "Impact: expected '=' after '" << Name
               << "' in the options; join a list with + and quote a value that "
                  "holds a space, comma or colon\n";
      return false;
    }
    char *Value = Next;
    if (*Next == '"' || *Next == '\'') {
      Next = strchr(++Value, *Next);
      if (!Next) {
        Messages << "Impact: the value of option " << Name
                 << " lacks its closing quote\n";
        return false;
      }
    } else {
      Next += strcspn(Next, OptionSeparators);
    }
    *Next++ = 0;
    if (!Use(Name, Value))
      return false;
  }
  return true;
}

bool parseOptions(const char *Source, size_t Size, OptionSet &Set,
                  TextBuffer &Messages) {
  return forEachOption(Source, Size, Messages,
                       [&](const char *Name, Text Value) {
                         return applyOption(Name, Value, Set, Messages);
                       });
}

void refuseOptions(const char *Origin, const TextBuffer &Messages) {
  constexpr size_t Prefix = sizeof "Impact: " - 1;
  TextBuffer Reason;
  if (Origin)
    Reason << Origin << ": ";
  Reason.append(Messages.text() + Prefix, Messages.size() - Prefix - 1);
  giveUp(Reason.text());
}

void describeOptions(TextBuffer &Out) {
  Out << "Options for IMPACT_OPTIONS, with their defaults:\n";
  for (const OptionEntry &Entry : OptionTable)
    if (*Entry.Help)
      Out << "  " << Entry.Name << "=" << Entry.Default << "\n      "
          << Entry.Help << "\n";
}

} // namespace impact::rt
