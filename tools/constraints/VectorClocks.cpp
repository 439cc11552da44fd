#include "constraints/VectorClocks.h"

#include <algorithm>

namespace impact {

VectorClocks::VectorClocks(Trace Events)
    : Events(Events), Lanes(countThreads(Events), NoPosition),
      Clocks(Lanes.size()), Kept(Events.size()) {}

void VectorClocks::moveTo(uint32_t Position) {
  if (Position != 0 && Events[Current].What == format::Action::Finish) {
    format::ThreadIndex Ended = Events[Current].Thread;
    LaneEnds[Lanes[Ended]] = Current;
    Clocks[Ended].reset();
  }
  Current = Position;
  const format::Event &Each = Events[Position];
  if (Lanes[Each.Thread] == NoPosition)
    Lanes[Each.Thread] = takeLane(nullptr);
  if (Each.What == format::Action::Create && !failed(Each) &&
      Each.Object < Lanes.size() && Lanes[Each.Object] == NoPosition)
    Lanes[Each.Object] = takeLane(Clocks[Each.Thread]);
}

uint32_t VectorClocks::takeLane(const Clock &Creator) {
  for (uint32_t Lane = 0; Creator && Lane < Creator->size(); ++Lane) {
    if (LaneEnds[Lane] < (*Creator)[Lane]) {
      LaneEnds[Lane] = NoPosition;
      return Lane;
    }
  }
  LaneEnds.push_back(NoPosition);
  return LaneEnds.size() - 1;
}

uint32_t VectorClocks::horizon(uint32_t Lane) const {
  format::ThreadIndex Thread = Events[Current].Thread;
  if (Lane == Lanes[Thread])
    return Current;
  const Clock &Own = Clocks[Thread];
  return Own && Lane < Own->size() ? (*Own)[Lane] : 0;
}

void VectorClocks::join(uint32_t Earlier) {
  if (covers(Earlier))
    return;
  Clock &Own = Clocks[Events[Current].Thread];
  if (!Own)
    Own = std::make_shared<std::vector<uint32_t>>();
  else if (Own.use_count() > 1)
    Own = std::make_shared<std::vector<uint32_t>>(*Own);
  const Clock &Other = Kept[Earlier];
  size_t Lane = Lanes[Events[Earlier].Thread];
  Own->resize(std::max({Own->size(), Other ? Other->size() : 0, Lane + 1}));
  if (Other)
    std::transform(Other->begin(), Other->end(), Own->begin(), Own->begin(),
                   [](uint32_t A, uint32_t B) { return std::max(A, B); });
  (*Own)[Lane] = Earlier + 1;
}

} // namespace impact
