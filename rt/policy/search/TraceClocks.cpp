#include "policy/search/TraceClocks.h"

namespace impact::search {

TraceClocks::TraceClocks(View<format::Event> Events)
    : Events(Events), Lanes(countThreads(Events), NoPosition), Clocks(1),
      ClockOfThread(Lanes.size()), KeptClocks(Events.size()) {}

void TraceClocks::moveTo(uint32_t Position) {
  if (Position != 0 && Events[Current].What == format::Action::Finish) {
    format::ThreadIndex Ended = Events[Current].Thread;
    LaneEnds[Lanes[Ended]] = Current;
    assign(ClockOfThread[Ended], EmptyClock);
  }
  Current = Position;
  const format::Event &Each = Events[Position];
  if (Lanes[Each.Thread] == NoPosition)
    Lanes[Each.Thread] = takeLane(EmptyClock);
  if (Each.What == format::Action::Create && !failed(Each) &&
      Each.Object < Lanes.size() && Lanes[Each.Object] == NoPosition)
    Lanes[Each.Object] = takeLane(ClockOfThread[Each.Thread]);
}

/// A lane can be reused if its thread's end is ordered before the creation.
uint32_t TraceClocks::takeLane(ClockId Creator) {
  const Vector<uint32_t> &Horizons = Clocks[Creator].Horizons;
  for (uint32_t Lane = 0; Lane < Horizons.size(); ++Lane) {
    if (LaneEnds[Lane] < Horizons[Lane]) {
      LaneEnds[Lane] = NoPosition;
      return Lane;
    }
  }
  LaneEnds.push(NoPosition);
  return LaneEnds.size() - 1;
}

void TraceClocks::join(uint32_t Earlier) {
  if (covers(Earlier))
    return;
  ClockId &OwnId = ClockOfThread[Events[Current].Thread];
  if (OwnId == EmptyClock || Clocks[OwnId].Users > 1)
    assign(OwnId, copyOf(OwnId));
  Vector<uint32_t> &Own = Clocks[OwnId].Horizons;
  View<uint32_t> Other = Clocks[KeptClocks[Earlier]].Horizons;
  uint32_t EarlierLane = Lanes[Events[Earlier].Thread];
  if (size_t Needed = rt::max<size_t>(Other.size(), EarlierLane + 1);
      Needed > Own.size())
    Own.resize(Needed);
  uint32_t *Horizon = Own.begin();
  for (size_t Lane = 0; Lane < Other.size(); ++Lane)
    Horizon[Lane] = rt::max(Horizon[Lane], Other[Lane]);
  Own[EarlierLane] = Earlier + 1;
}

void TraceClocks::assign(ClockId &User, ClockId Value) {
  ++Clocks[Value].Users;
  if (User != EmptyClock && --Clocks[User].Users == 0)
    UnusedClocks.push(User);
  User = Value;
}

TraceClocks::ClockId TraceClocks::copyOf(ClockId Original) {
  if (UnusedClocks.empty()) {
    UnusedClocks.push(Clocks.size());
    Clocks.push({});
  }
  ClockId Copy = UnusedClocks.back();
  UnusedClocks.pop();
  View<uint32_t> From = Clocks[Original].Horizons;
  Vector<uint32_t> &To = Clocks[Copy].Horizons;
  To.resizeUninitialised(From.size());
  if (!From.empty())
    __builtin_memcpy(To.begin(), From.begin(), From.size() * sizeof(uint32_t));
  return Copy;
}

} // namespace impact::search
