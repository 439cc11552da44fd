// Patterns and suppressions. The runtime's library would bring its interceptors,
// so this takes only the sources that the two parsers need.
#include "Fuzz.h"

#include "observe/patterns/Mermaid.cpp"
#include "observe/report/SuppressionList.cpp"
#include "platform/Fatal.cpp"
#include "platform/Limits.cpp"
#include "platform/Memory.cpp"
#include "platform/SpinLock.cpp"
#include "platform/System.cpp"
#include "platform/TextBuffer.cpp"
#include "platform/x86/SystemCallTrap.cpp"

void impact::fuzz(std::string_view Bytes) {
  using namespace impact::rt;
  Bytes = Bytes.substr(0, Bytes.find('\0'));
  TextView Source(Bytes.data(), Bytes.size());

  Pattern Rules;
  TextBuffer PatternError;
  bool Parsed = parsePattern(Source, Rules, PatternError);
  require(Parsed == (PatternError.size() == 0));
  require(!Parsed || Rules.Initial < Rules.States.size());
  for (PatternState &State : Rules.States) {
    for (const Transition &Each : State.Transitions)
      require(Each.Target == FinalState || Each.Target < Rules.States.size());
    State.Transitions.release();
  }
  Rules.States.release();

  Vector<Suppression> List;
  TextBuffer ListError;
  Parsed = parseSuppressions(Source.Begin, Source.Size, List, ListError);
  require(Parsed == (ListError.size() == 0));
  for (const Suppression &Each : List) {
    require(matchesWildcards(Each.Wanted, Each.Line) ||
            strpbrk(Each.Wanted, "^$"));
    deallocate(const_cast<char *>(Each.Line), strlen(Each.Line) + 1);
  }
  List.release();
}
