#include "platform/Fatal.h"

#include "platform/System.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

static void (*FailureSink)(const char *);

void redirectFailures(void (*Sink)(const char *)) { FailureSink = Sink; }

void giveUp(const char *Reason) {
  if (FailureSink) {
    FailureSink(Reason);
  } else {
    TextBuffer Message;
    Message << "Impact: " << Reason << "\n";
    writeAll(2, Message.text(), Message.size());
  }
  exitProcess(2);
}

void refuseValue(const char *Option, const char *Value, const char *Expected) {
  TextBuffer Message;
  Message << "bad value '" << Value << "' for the option " << Option
          << ": expected " << Expected;
  giveUp(Message.text());
}

} // namespace impact::rt
