// A call whose result may come from outside the process. A run that records
// makes it for real, and a replay takes it from the log:
//
//     OutsideCall Call(Self, InputKind::Poll);
//     if (Call.isReplayed())
//       Call.awaitSaved(Event, Until);
//     else
//       approach(Self, Event, &Until), and the real call;
//     Result = Call.finish(Result, what else it has learned);
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_OUTSIDECALL_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_OUTSIDECALL_H

#include "entry/interceptors/InputData.h"
#include "entry/interceptors/OpenFiles.h"

namespace impact::rt {

/// Whether another process may have a say in a Send or Receive on this file.
bool leadsOutside(const OpenFile &File, Action What);

/// Says that something outside has had a say in the run. Until then, its calls
/// are recorded only in case that happens.
inline void noteOutsideInput() {
  if (Inputs.isOn())
    Driver.setFlag(format::SharedSummary::HadOutsideInput);
}

class OutsideCall {
public:
  /// Without `IsInput`, the call is neither recorded nor replayed.
  OutsideCall(Task &Self, InputKind Kind, int Descriptor = -1,
              bool IsInput = true);
  OutsideCall(const OutsideCall &) = delete;

  /// The real call must not be made.
  bool isReplayed() const { return IsReplayed; }
  /// In a replay: whether the saved run has this call, and it returned there.
  bool hasResult() const { return Saved && Saved->Flags & Input::Finished; }
  long savedResult() const { return Saved->Result; }

  /// For a call that may make any number of events.
  void countEvent() const {
    if (Added)
      ++Added->Events;
  }
  uint32_t savedEvents() const { return Saved ? Saved->Events : 0; }

  /// Takes the place of approach() in a replay. `Live` is the wait that the
  /// real call would have, or null. If the call did not return in the saved
  /// run, this does not either, unless `WasCommitted` says that the event is in
  /// the trace.
  void awaitSaved(Operation &Next, const Wait *Live,
                  const sigset_t *Mask = nullptr, bool WasCommitted = false);
  /// The same for a call that makes no event, and has no saved result.
  [[noreturn]] void waitForEver();

  /// `Result` is the real call's, if there was one. Returns what the program is
  /// to get. Both are in the kernel's form.
  long finish(long Result, Learned Describe);

private:
  Task &Self;
  bool IsReplayed = false;
  Input *Added = nullptr;
  const Input *Saved = nullptr;
};

/// For a call that makes no event, and does no harm if a replay has to make it
/// for real because the saved run lacks it. Results are in the library's form.
long askOutside(InputKind Kind, int Descriptor, FunctionRef<long()> Real,
                Learned Describe = OnlyResult);

} // namespace impact::rt

#endif
