#include "observe/detect/AccessLog.h"

#include "model/Modules.h"
#include "model/options/Options.h"
#include "observe/report/Describe.h"
#include "platform/Fatal.h"

#include <fcntl.h>

namespace impact::rt {

/// Writes without a buffer, so that a killed process leaves a complete log.
/// Opens the file each time, since the program may fork or close every
/// descriptor.
static void appendToAccessLog(const TextBuffer &Lines) {
  TextBuffer Path;
  Path << Options.AccessLog << "." << systemCall(SYS_getpid);
  long File = systemCall(SYS_open, Path.text(),
                         O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (File < 0 || !writeAll(File, Lines.text(), Lines.size())) {
    TextBuffer Reason;
    giveUp((Reason << "cannot write to access_log " << Path.text()).text());
  }
  systemCall(SYS_close, File);
}

void AccessLogger::describeLogged(TextBuffer &Out, const Ownership &Access) {
  Out << "T" << Access.Who.Thread << "\t"
      << describe(context(Access.Who.Where).What) << "\t"
      << AddressLabel{Access.Address} << "\t" << Access.Size << "\t"
      << PlaceLabel{Access.Who.Where} << "\n";
}

void AccessLogger::after(Task &Self, Operation &Done) {
  if (Done.What == Action::Allocate || Done.What == Action::Free)
    return Owners.forget(Done.Object, Done.Argument);
  if (!isAccess(Done.What) || Self.IgnoredAccesses)
    return;
  Ownership Now{
      nullptr, false, {Self.Index, Done.Where}, Done.Object, Done.Argument};
  TextBuffer Lines;
  bool Shared = findGlobal(Done.Object).Name;
  uintptr_t Described = 0;
  auto Claim = [&](Ownership *&Owner, uintptr_t, uint8_t) {
    if (!Owner)
      Owner = &(*allocateZeroed<Ownership>() = Now);
    if (!Owner->Shared && Owner->Who.Thread == Self.Index) {
      *Owner = Now;
      return;
    }
    if (!exchange(Owner->Shared, true) &&
        exchange(Described, Owner->Address) != Owner->Address)
      describeLogged(Lines, *Owner);
    Shared = true;
  };
  if (!Shared)
    Owners.visit(Done.Object, Done.Argument, Claim);
  if (!Shared)
    return;
  describeLogged(Lines, Now);
  appendToAccessLog(Lines);
}

Interest AccessLogger::start() {
  if (!*Options.AccessLog)
    return Interest::None;
  appendToAccessLog(TextBuffer());
  Owners.start();
  return Interest::Everything;
}

} // namespace impact::rt
