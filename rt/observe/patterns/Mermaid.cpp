#include "observe/patterns/Mermaid.h"

#include "impact/format/TextDecoding.h"

namespace impact::rt {
namespace {

struct LineAndColumn {
  uint32_t Line, Column;
};

/// Reads words off one line.
class LineScanner {
public:
  LineScanner() = default;
  explicit LineScanner(const format::TextLine &Line)
      : Line(Line), At(Line.Begin), End(Line.Begin + Line.Size) {}

  LineAndColumn here() const {
    return {Line.Number, Line.Column + static_cast<uint32_t>(At - Line.Begin)};
  }
  TextView rest() const { return {At, static_cast<size_t>(End - At)}; }
  bool sees(const char *Text) const {
    return rest().Size >= strlen(Text) && !strncmp(At, Text, strlen(Text));
  }
  bool contains(const char *Text) const {
    return memmem(At, End - At, Text, strlen(Text));
  }
  bool atEnd() const { return At == End || sees("%%") || rest().is(";"); }

  bool take(const char *Text) {
    bool Seen = sees(Text);
    if (Seen)
      advance(strlen(Text));
    return Seen;
  }
  TextView takeName() {
    TextView Name(At, 0);
    while (At + Name.Size != End && isLetter(At + Name.Size))
      ++Name.Size;
    advance(Name.Size);
    return Name;
  }
  /// Keywords may be in any case.
  bool takeWord(const char *Word) {
    LineScanner Ahead = *this;
    TextView Name = Ahead.takeName();
    bool Seen =
        Name.Size == strlen(Word) && !strncasecmp(Name.Begin, Word, Name.Size);
    if (Seen)
      *this = Ahead;
    return Seen;
  }

private:
  bool isNoBreakSpace(const char *Where) const {
    return End - Where >= 2 && Where[0] == '\xc2' && Where[1] == '\xa0';
  }
  bool isLetter(const char *Where) const {
    auto Letter = static_cast<unsigned char>(*Where);
    return (Letter >= '0' && Letter <= '9') || Letter == '_' ||
           ((Letter | 0x20) >= 'a' && (Letter | 0x20) <= 'z') ||
           (Letter >= 0x80 && !isNoBreakSpace(Where));
  }
  void advance(size_t Size) {
    At += Size;
    while (At != End && (*At == ' ' || *At == '\t' || isNoBreakSpace(At)))
      At += isNoBreakSpace(At) ? 2 : 1;
  }

  format::TextLine Line{"", 0, 1, 1};
  const char *At = Line.Begin, *End = Line.Begin;
};

class DiagramParser {
public:
  DiagramParser(TextView Source, Pattern &Into, TextBuffer &Error)
      : Lines(Source.Begin, Source.Size), Into(Into), Error(Error) {}
  ~DiagramParser() { FirstUses.release(); }

  bool parse() {
    enterFence();
    if (!readHeader())
      return false;
    LineAndColumn Header = Line.here();
    Header.Column = 1;
    while (nextLine() && !Line.sees("```"))
      if (!readStatement())
        return false;
    return checkWhole(Header);
  }

private:
  bool fail(LineAndColumn Where, const char *Cause,
            TextView Name = TextView(""), const char *Sequel = "") {
    (Error << Where.Line << ":" << Where.Column << ": " << Cause)
        .append(Name.Begin, Name.Size);
    Error << Sequel;
    return false;
  }

  /// Skips comment lines.
  bool nextLine() {
    for (format::TextLine Text{}; Lines.next(Text);)
      if (Line = LineScanner(Text); !Line.atEnd())
        return true;
    return false;
  }

  void enterFence() {
    format::LineReader Start = Lines;
    while (nextLine())
      if (Line.take("```") && Line.takeWord("mermaid"))
        return;
    Lines = Start;
    Line = {};
  }

  bool readHeader() {
    if (nextLine() && Line.rest().is("---")) {
      LineAndColumn Opening = Line.here();
      do {
        if (!nextLine())
          return fail(Opening, "this front matter lacks its closing ---");
        if (Line.takeWord("title") && Line.take(":"))
          Into.Title = Line.rest();
      } while (!Line.rest().is("---"));
      nextLine();
    }
    LineAndColumn Start = Line.here();
    return ((Line.take("stateDiagram-v2") || Line.take("stateDiagram")) &&
            Line.atEnd()) ||
           fail(Start, "expected stateDiagram-v2");
  }

  bool readStatement() {
    LineAndColumn Start = Line.here();
    if (LineScanner Ahead = Line;
        (Ahead.take("[*]") || Ahead.takeName().Size > 0) &&
        (Ahead.sees("-") || Ahead.sees(":::")) && Line.contains("-->"))
      return readTransition();
    // The other statements only affect how the diagram is drawn.
    if (Line.takeWord("note")) {
      if (Line.contains(":"))
        return true;
      while (nextLine())
        if (Line.takeWord("end") && Line.takeWord("note"))
          return true;
      return fail(Start, "this note lacks its 'end note'");
    }
    constexpr const char *Decorations[] = {"direction", "classDef", "class",
                                           "style",     "accTitle", "accDescr"};
    for (const char *Word : Decorations)
      if (Line.takeWord(Word))
        return true;
    if (Line.takeWord("state"))
      return (Line.rest().Size > 0 && !Line.contains("<<") &&
              Line.rest().Begin[Line.rest().Size - 1] != '{') ||
             fail(Start, "composite states, choices, forks and joins are not "
                         "supported; write plain states");
    bool Named = Line.takeName().Size > 0;
    if (Named && (Line.atEnd() || Line.sees(":")))
      return true;
    return Named || Line.take("[*]")
               ? fail(Line.here(), "expected -->")
               : fail(Start,
                      "expected a transition, as in 'Idle --> Seen: read'");
  }

  /// [*] gives FinalState.
  bool readState(StateIndex &Index) {
    LineAndColumn Start = Line.here();
    Index = FinalState;
    if (Line.take("[*]"))
      return true;
    TextView Name = Line.takeName();
    if (Name.Size == 0)
      return fail(Start, "expected the name of a state, or [*]");
    if (Line.take(":::"))
      Line.takeName();
    for (Index = 0; Index < Into.States.size(); ++Index)
      if (TextView Known = Into.States[Index].Name;
          Known.Size == Name.Size &&
          !memcmp(Known.Begin, Name.Begin, Name.Size))
        return true;
    if (Index == MostStates)
      return fail(Start, "a pattern can have at most 250 states");
    Into.States.push({Name, {}});
    FirstUses.push(Start);
    return true;
  }

  bool readTransition() {
    LineAndColumn Start = Line.here();
    StateIndex From = 0, Target = 0;
    if (!readState(From))
      return false;
    if (!Line.take("-->"))
      return fail(Line.here(), "expected -->");
    if (!readState(Target))
      return false;
    if (From == FinalState) {
      if (Target == FinalState || Into.Initial != NoState)
        return fail(Start, "exactly one state must follow the initial [*]");
      Into.Initial = Target;
      return Line.atEnd() ||
             fail(Line.here(), "the transition from [*] takes no event");
    }
    if (!Line.take(":"))
      return fail(Line.here(), "expected ':' and an event, such as 'read'");
    do {
      if (!readEvent(From, Target))
        return false;
    } while (Line.take(",") || Line.take("|") || Line.takeWord("or"));
    return Line.atEnd() || fail(Line.here(), "expected ',' or the line's end");
  }

  bool readEvent(StateIndex From, StateIndex Target) {
    constexpr const char *Accesses[] = {"read", "write", "update"};
    constexpr const char *Synchronisations[SynchronisationTriggers] = {
        "lock", "unlock", "wait", "semaphore", "barrier", "create", "join"};
    LineAndColumn Start = Line.here();
    bool ByOther = !Line.takeWord("own") && Line.takeWord("other");
    auto On = ByOther ? Trigger::OtherRead : Trigger::Read;
    for (const char *Word : Accesses) {
      if (Line.takeWord(Word))
        return addTransition(Start, From, {On, NoState, Target}, ByOther);
      On = Trigger(uint8_t(On) + 1);
    }
    if (ByOther)
      return fail(Line.here(), "expected read, write or update after 'other'");
    On = Trigger::Lock;
    for (const char *Word : Synchronisations) {
      if (Line.takeWord(Word))
        return Target == FinalState
                   ? fail(Start, "only an access can lead to the final state")
                   : addTransition(Start, From, {On, NoState, Target}, false);
      On = Trigger(uint8_t(On) + 1);
    }
    return fail(Line.here(),
                "expected an event: read, write or update, perhaps after "
                "'other'; or lock, unlock, wait, semaphore, barrier, create or "
                "join");
  }

  bool addTransition(LineAndColumn Start, StateIndex From, Transition Added,
                     bool MayHaveGuard) {
    if (MayHaveGuard && Line.takeWord("from")) {
      if (Line.sees("[*]"))
        return fail(Line.here(), "expected the name of a state");
      if (!readState(Added.Guard))
        return false;
    }
    PatternState &State = Into.States[From];
    for (const Transition &Known : State.Transitions)
      if (Known.On == Added.On && Known.Guard == Added.Guard &&
          Known.Target != Added.Target)
        return fail(Start, "the state '", State.Name,
                    "' already has a transition on this event");
    State.Transitions.push(Added);
    return true;
  }

  /// Checks that every state can be reached. Otherwise a misspelt state would
  /// give a pattern that never matches.
  bool checkWhole(LineAndColumn Header) {
    if (Into.Initial == NoState)
      return fail(Header, "there is no initial state; add '[*] --> STATE'");
    bool Reached[FinalState + 1] = {};
    reach(Into.Initial, Reached);
    for (uint32_t Index = 0; Index < Into.States.size(); ++Index)
      if (!Reached[Index])
        return fail(FirstUses[Index], "nothing leads from [*] to the state '",
                    Into.States[Index].Name, "'");
    return Reached[FinalState] ||
           fail(Header, "there is no final state; add 'STATE --> [*]: EVENT'");
  }

  void reach(StateIndex State, bool *Reached) const {
    if (!exchange(Reached[State], true) && State != FinalState)
      for (const Transition &Each : Into.States[State].Transitions)
        reach(Each.Target, Reached);
  }

  format::LineReader Lines;
  LineScanner Line;
  /// By state.
  Vector<LineAndColumn> FirstUses;
  Pattern &Into;
  TextBuffer &Error;
};

} // namespace

bool parsePattern(TextView Source, Pattern &Into, TextBuffer &Error) {
  return DiagramParser(Source, Into, Error).parse();
}

} // namespace impact::rt
