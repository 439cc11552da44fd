#include "search/Divergence.h"

#include "constraints/Wording.h"
#include "support/Status.h"

#include <algorithm>

namespace impact {

std::optional<std::string>
describeDivergence(const Program &Code, const Run &First, const Run &Second) {
  if (First.Summary.ScheduleHash == Second.Summary.ScheduleHash)
    return std::nullopt;
  size_t Position =
      std::mismatch(First.Events.begin(), First.Events.end(),
                    Second.Events.begin(), Second.Events.end(),
                    [&](const format::Event &One, const format::Event &Other) {
                      return One.Thread == Other.Thread &&
                             First.key(One.Where) == Second.key(Other.Where);
                    })
          .first -
      First.Events.begin();
  auto Describe = [&](const Run &Done) {
    if (Position == Done.Events.size())
      return std::string("the trace ends");
    return Wording(Code, Done).sentence(Position);
  };
  bool UsedOutside = ((First.Summary.Flags | Second.Summary.Flags) &
                      format::RunSummary::UsedOutside) != 0;
  return concat("One seed gave two different runs. They part at event ",
                Position + 1, ": in one, ", Describe(First), "; in the other, ",
                Describe(Second), ". The program ",
                UsedOutside
                    ? "waits for something outside its process"
                    : "depends on something that Impact does not control, such "
                      "as a file that an earlier run left or a random device",
                ", so a replay may not repeat.");
}

std::optional<std::string> describeLostTurn(const Program &Code,
                                            const Run &Done) {
  format::ContextIndex Where = Done.Summary.LostTurnAt;
  if (!(Done.Summary.Flags & format::RunSummary::LostTurn) ||
      Where >= Done.Contexts.size())
    return std::nullopt;
  std::vector<const Site *> Frames = Code.stack(Done.key(Where));
  bool HasCallee = !Frames.empty() && !Frames[0]->Detail.empty();
  return concat("A thread blocked or spun where Impact cannot see",
                HasCallee ? concat(", in ", Frames[0]->Detail) : "",
                Wording(Code, Done).at(Where),
                ". It went on beside the other threads, so a seed or a replay "
                "may not repeat its run.");
}

} // namespace impact
