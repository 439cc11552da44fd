#include "platform/Fatal.h"

#include "platform/System.h"
#include "platform/TextBuffer.h"

#include <cstring>

namespace impact::rt {

static MessageSinks Sinks;

/// Allocates nothing, since memory may be what has run out.
static void printMessage(const char *Opening, const char *Text) {
  const char *Pieces[] = {Opening, Text, "\n"};
  for (const char *Piece : Pieces)
    writeAll(2, Piece, strlen(Piece));
}

void redirectMessages(MessageSinks To) { Sinks = To; }

void giveUp(const char *Reason) {
  if (Sinks.Failure)
    Sinks.Failure(Reason);
  else
    printMessage("Impact: ", Reason);
  exitProcess(2);
}

void warn(const char *Text) {
  if (Sinks.Warning)
    Sinks.Warning(Text);
  else
    printMessage("Impact: warning: ", Text);
}

void refuseValue(const char *Option, const char *Value, const char *Expected) {
  TextBuffer Message;
  Message << "bad value '" << Value << "' for the option " << Option
          << ": expected " << Expected;
  giveUp(Message.text());
}

} // namespace impact::rt
