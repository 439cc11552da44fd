// Messages about Impact itself. When it cannot do its job it ends the process,
// and that is never a finding.
#ifndef IMPACT_RT_PLATFORM_FATAL_H
#define IMPACT_RT_PLATFORM_FATAL_H

namespace impact::rt {

/// Says why, and exits with status 2.
[[noreturn]] void giveUp(const char *Reason);

/// Gives up because the user gave an option a value that it cannot have.
[[noreturn]] void refuseValue(const char *Option, const char *Value,
                              const char *Expected);

/// Tells the user of something that does not stop the run.
void warn(const char *Text);

/// Where giveUp() and warn() send their text. Null stands for standard error.
struct MessageSinks {
  void (*Failure)(const char *Reason);
  void (*Warning)(const char *Text);
};
void redirectMessages(MessageSinks To);

} // namespace impact::rt

#endif
