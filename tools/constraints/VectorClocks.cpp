#include "constraints/VectorClocks.h"

#include <algorithm>

namespace impact {

VectorClocks::VectorClocks(Trace Events)
    : Events(Events), Lanes(countThreads(Events), NoPosition),
      Clocks(Lanes.size()), Kept(Events.size()) {
  std::vector<std::vector<uint32_t>> FreeLanes(Lanes.size());
  std::vector<bool> Finished(Lanes.size());
  for (const format::Event &Each : Events) {
    if (Lanes[Each.Thread] == NoPosition)
      Lanes[Each.Thread] = LaneCount++;
    Finished[Each.Thread] = Each.What == format::Action::Finish;
    if (Each.Object >= Lanes.size() || failed(Each))
      continue;
    std::vector<uint32_t> &Free = FreeLanes[Each.Thread];
    if (Each.What == format::Action::Join && Finished[Each.Object]) {
      Finished[Each.Object] = false;
      Free.push_back(Lanes[Each.Object]);
    } else if (Each.What == format::Action::Create && !Free.empty() &&
               Lanes[Each.Object] == NoPosition) {
      Lanes[Each.Object] = Free.back();
      Free.pop_back();
    }
  }
}

uint32_t VectorClocks::horizon(format::ThreadIndex Thread) const {
  format::ThreadIndex Own = Events[Current].Thread;
  if (Thread == Own)
    return Current;
  return Clocks[Own] ? (*Clocks[Own])[Lanes[Thread]] : 0;
}

void VectorClocks::join(uint32_t Earlier) {
  if (covers(Earlier))
    return;
  Clock &Own = Clocks[Events[Current].Thread];
  if (!Own)
    Own = std::make_shared<std::vector<uint32_t>>(LaneCount);
  else if (Own.use_count() > 1)
    Own = std::make_shared<std::vector<uint32_t>>(*Own);
  if (const Clock &Other = Kept[Earlier])
    std::transform(Own->begin(), Own->end(), Other->begin(), Own->begin(),
                   [](uint32_t A, uint32_t B) { return std::max(A, B); });
  (*Own)[Lanes[Events[Earlier].Thread]] = Earlier + 1;
}

} // namespace impact
