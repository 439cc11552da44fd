#include "observe/report/Describe.h"

#include "model/Annotated.h"
#include "model/Contexts.h"
#include "model/Modules.h"

namespace impact::rt {

const char *functionName(ContextIndex Frame) {
  const ContextDetail &Detail = detail(Frame);
  return Detail.Table->string(
      Detail.Table->functions()[Detail.Site->Function].Name);
}

const char *fileName(ContextIndex Frame) {
  return detail(Frame).Table->string(detail(Frame).Site->File);
}

const char *calleeName(ContextIndex Where) {
  while (Where != 0 && context(Where).What != Action::Call)
    Where = context(Where).Parent;
  return Where ? detail(Where).Table->string(detail(Where).Site->Detail) : "";
}

TextBuffer &operator<<(TextBuffer &Out, ThreadLabel Label) {
  if (Label.Running.Number != 0) {
    Out << "fiber F" << Label.Running.Number;
    if (Label.Running.Name)
      Out << " '" << Label.Running.Name << "'";
    Out << " on ";
  }
  Label.Index == 0 ? Out << "main thread" : Out << "thread T" << Label.Index;
  const char *Name = Annotated.nameOf(Label.Index);
  return Name ? Out << " '" << Name << "'" : Out;
}

TextBuffer &operator<<(TextBuffer &Out, PlaceLabel Label) {
  ContextIndex Frame = userFrame(Label.Where);
  if (Frame == 0)
    return Out << "(uninstrumented code)";
  return Out << fileName(Frame) << ":" << detail(Frame).Site->Line << " in "
             << functionName(Frame);
}

TextBuffer &operator<<(TextBuffer &Out, AddressLabel Label) {
  GlobalVariable Variable = findGlobal(Label.Address);
  if (!Variable.Name)
    return Out << Hex{Label.Address};
  Out << "'" << Variable.Name << "'";
  if (Label.Address != Variable.Address)
    Out << "+" << Label.Address - Variable.Address;
  return Out;
}

void printStack(TextBuffer &Out, ContextIndex Where) {
  unsigned Number = 0;
  for (; Where != 0; Where = context(Where).Parent)
    if (const format::SiteRecord *Site = detail(Where).Site)
      Out << "    #" << Number++ << " " << functionName(Where) << " "
          << fileName(Where) << ":" << Site->Line << "\n";
  Out << (Number == 0 ? "    (uninstrumented code)\n\n" : "\n");
}

} // namespace impact::rt
