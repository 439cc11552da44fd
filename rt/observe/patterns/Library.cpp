#include "observe/patterns/Library.h"

#include "model/options/Options.h"
#include "model/options/TextFile.h"
#include "observe/patterns/Mermaid.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

struct ShippedPattern {
  const char *Name, *Source;
};

constexpr ShippedPattern ShippedPatterns[] = {
#include "ShippedPatterns.inc"
};

void addPattern(Vector<Pattern> &Into, const char *Name, TextView Source,
                FindingKind Kind) {
  constexpr uint32_t MostPatterns = 255;
  for (const Pattern &Known : Into)
    if (!strcmp(Known.Name, Name))
      return;
  if (Into.size() == MostPatterns)
    giveUp("the option patterns takes at most 255 patterns");
  TextBuffer Error;
  if (!parsePattern(Source, Into.push({.Name = Name, .Kind = Kind}),
                    Error << Name << ":"))
    giveUp(Error.text());
}

bool addShippedPattern(Vector<Pattern> &Into, const char *Name) {
  for (const ShippedPattern &Each : ShippedPatterns)
    if (!strcmp(Each.Name, Name)) {
      addPattern(Into, Name, TextView(Each.Source),
                 strcmp(Name, "lost-update") != 0 ? FindingKind::Pattern
                                                  : FindingKind::LostUpdate);
      return true;
    }
  return false;
}

} // namespace

void loadPatterns(Vector<Pattern> &Into) {
  if (Options.Detect.LostUpdate)
    addShippedPattern(Into, "lost-update");
  if (!*Options.Patterns)
    return;
  forEachPath(Options.Patterns, [&](const char *Name) {
    if (addShippedPattern(Into, Name))
      return;
    if (fileExists(Name))
      return addPattern(Into, Name, readTextFile("patterns", Name),
                        FindingKind::Pattern);
    TextBuffer Expected;
    Expected << "a file that exists, or one of";
    for (const ShippedPattern &Each : ShippedPatterns)
      Expected << (&Each == ShippedPatterns ? " " : ", ") << Each.Name;
    refuseValue("patterns", Name, Expected.text());
  });
}

} // namespace impact::rt
