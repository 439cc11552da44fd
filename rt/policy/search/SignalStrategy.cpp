// Makes a signal handler run just before an event of its thread that it
// conflicts with. This finds a half-updated variable, a spoiled errno, a lock
// taken twice and a signal that comes too early to end a wait.
//
// A signal is never kept back once it is sent. The thread is held until one
// comes instead, and the senders are held until nothing else can run.
#include "model/Conflict.h"
#include "platform/Sorting.h"
#include "policy/search/Strategy.h"

namespace impact::search {
namespace {

using format::Action;
using format::Event;

class SignalStrategy final : public Strategy {
  /// A context before which a handler is to be tried.
  struct Window {
    format::ContextKey Key;
    /// The most events that one run has had there.
    uint32_t Visits = 1;
    uint32_t Attempts = 0;
  };

  void study(const RunView &Done, const Plan *) override {
    OwnedVector<bool> HasHandler(Done.Threads.size());
    // By object: the strongest effect that a handler has had on it.
    OwnedMap<rt::Effect> Effects;
    OwnedVector<uint32_t> Visits(Done.Contexts.size());
    for (const Event &Each : Done.Events) {
      HasHandler[Each.Thread] |= Each.What == Action::Handle;
      ++Visits[Each.Where];
      if (Each.What == Action::Interrupt &&
          Senders.size() < format::MaxHolds / 4 &&
          !rt::findItem(Senders, Done.key(Each.Where)))
        Senders.push(Done.key(Each.Where));
      if (rt::Effect How = rt::effectOf(Each);
          Each.Flags & Event::InHandler && How != rt::Effect::None)
        Effects[Each.Object] = rt::max(Effects[Each.Object], How);
    }
    HasOutsideSignals |= Done.Flags & format::RunSummary::HadOutsideSignal;

    for (const format::Race &Predicted : Done.Races)
      if (Done.isWithHandler(Predicted))
        addWindow(Done.key(Predicted.Later), Visits[Predicted.Later]);
    if (Effects.size() == 0)
      return;
    // An unlock counts too: a handler that comes before it finds the lock
    // taken.
    for (const Event &Each : Done.Events)
      if (const rt::Effect *How = Effects.find(Each.Object);
          How && rt::conflict(*How, rt::effectOf(Each)) &&
          HasHandler[Each.Thread] && !(Each.Flags & Event::InHandler))
        addWindow(Done.key(Each.Where), Visits[Each.Where]);
  }

  void addWindow(format::ContextKey Key, uint32_t Visits) {
    if (!Indices.find(Key)) {
      Indices[Key] = Windows.size();
      Windows.push({Key});
    }
    Window &Known = Windows[Indices[Key]];
    Known.Visits = rt::max(Known.Visits, Visits);
  }

  bool propose(const Knowledge &, RandomSource &Random, Plan &Next) override {
    using format::Hold;
    if (Windows.empty())
      return false;
    Window *Due = Windows.begin();
    for (Window &Each : Windows)
      if (Each.Attempts < Due->Attempts)
        Due = &Each;
    // There may be fewer signals than visits, so every other attempt picks one.
    auto Visit = static_cast<uint32_t>(
        Due->Attempts++ % 2 == 0 ? 0 : 1 + Random.below(Due->Visits));
    uint32_t Flags = Hold::OutlastAll;
    if (HasOutsideSignals && (Senders.empty() || Random.oneIn(2)))
      Flags |= Hold::AwaitSignal;
    // The holds of the senders are the first to give way.
    for (format::ContextKey Sender : Senders)
      Next.Holds.push({{Sender, 0, 0}, {}, 0, 0});
    Next.Holds.push({{Due->Key, 0, Visit}, {}, Flags, 1});
    Next.NeedsEveryVisit = true;
    Next.usePicker(Random.pick({PickerKind::Pos, PickerKind::Random}));
    return true;
  }

  bool hasUntriedPlans(const Knowledge &) const override {
    for (const Window &Each : Windows)
      if (Each.Attempts == 0)
        return true;
    return false;
  }

  OwnedVector<Window> Windows;
  /// Into Windows, by key.
  OwnedMap<uint32_t> Indices;
  /// Where threads were seen to send signals.
  OwnedVector<format::ContextKey> Senders;
  bool HasOutsideSignals = false;
};

} // namespace

Strategy *makeSignalStrategy() { return new SignalStrategy; }

} // namespace impact::search
