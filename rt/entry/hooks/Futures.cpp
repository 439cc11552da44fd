// promise::set_value_at_thread_exit and its kin. libstdc++ makes the future
// ready in its own uninstrumented code, with an atomic store that no hook sees.
#include "engine/Events.h"
#include "impact/format/Hooks.h"

namespace impact::rt {
namespace {

// The beginnings of two classes, whose layout libstdc++'s ABI fixes.

/// std::__future_base::_State_baseV2
struct FutureState {
  void *VirtualTable, *Result;
  unsigned Status;
};
/// Its _Make_ready
struct ReadyRequest {
  void *Next, *Callback;
  FutureState *State;
};

} // namespace
} // namespace impact::rt

using namespace impact::rt;

void __impact_ready_at_exit(const void *Request) {
  if (Task *Self = enterRuntime()) {
    BusyScope Busy(*Self);
    Self->Thread->ReleasedAtExit.push(
        addressOf(&static_cast<const ReadyRequest *>(Request)->State->Status));
  }
}
