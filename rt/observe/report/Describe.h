// Formats stacks, tasks and addresses for reports.
#ifndef IMPACT_RT_OBSERVE_REPORT_DESCRIBE_H
#define IMPACT_RT_OBSERVE_REPORT_DESCRIBE_H

#include "model/Fiber.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// Streams as "main thread", "thread T3" or "fiber F2 on thread T3".
struct ThreadLabel {
  ThreadIndex Index;
  FiberIdentity Running = {};
};
inline ThreadLabel labelOf(const Task &Who) {
  return {Who.Index, fiberOf(Who)};
}
/// Streams as "file:line in function", of the innermost frame of user code.
struct PlaceLabel {
  ContextIndex Where;
};
/// Streams as the global variable's name and offset, else as the address.
struct AddressLabel {
  uintptr_t Address;
};

TextBuffer &operator<<(TextBuffer &Out, ThreadLabel Label);
TextBuffer &operator<<(TextBuffer &Out, PlaceLabel Label);
TextBuffer &operator<<(TextBuffer &Out, AddressLabel Label);

/// For a context that has a site.
const char *functionName(ContextIndex Frame);
const char *fileName(ContextIndex Frame);
/// The function that the context's innermost call names; "" if unknown.
const char *calleeName(ContextIndex Where);

/// Numbered frames, innermost first, then an empty line.
void printStack(TextBuffer &Out, ContextIndex Where);

} // namespace impact::rt

#endif
