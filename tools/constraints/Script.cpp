#include "constraints/Script.h"

#include "constraints/Analysis.h"

#include <algorithm>
#include <utility>

namespace impact {

Script makeScript(const Run &Done, Constraints Order, size_t Length) {
  Trace Events = Trace(Done.Events).first(std::min(Length, Done.Events.size()));
  std::vector<uint32_t> NextStep(countThreads(Events));
  for (const format::Event &Each : Events)
    ++NextStep[Each.Thread];

  Script Result;
  uint32_t Steps = 0;
  for (size_t Thread = 0; Thread < NextStep.size(); ++Thread) {
    uint32_t Count = std::exchange(NextStep[Thread], Steps);
    if (Count != 0)
      Result.Threads.push_back({Done.Threads[Thread].Name, Steps, Count});
    Steps += Count;
  }
  std::vector<uint32_t> StepOf;
  StepOf.reserve(Events.size());
  for (const format::Event &Each : Events)
    StepOf.push_back(NextStep[Each.Thread]++);

  normalise(Order);
  ConstraintCursor Next(Order);
  Result.Steps.resize(Events.size());
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const format::Event &Each = Events[Position];
    auto First = static_cast<uint32_t>(Result.Prerequisites.size());
    for (Constraint Edge : Next.endingAt(Position))
      if (Edge.Before < Events.size())
        Result.Prerequisites.push_back(StepOf[Edge.Before]);
    auto Count = static_cast<uint32_t>(Result.Prerequisites.size() - First);
    Result.Steps[StepOf[Position]] = {
        Done.key(Each.Where), First, Count,   Position, Each.What,
        Each.Flags,           0,     Each.Age};
  }
  return Result;
}

Script totalOrderScript(const Run &Done, size_t Length) {
  Constraints Order;
  for (uint32_t Position = 1; Position < Done.Events.size(); ++Position)
    if (Done.Events[Position].Thread != Done.Events[Position - 1].Thread)
      Order.push_back({Position - 1, Position});
  return makeScript(Done, std::move(Order), Length);
}

Script parallelScript(const Run &Done) {
  Analysis Found = analyse(Done.Events);
  Constraints Order = controlConstraints(Done.Events, Found);
  // When threads run in parallel the script ends each wait, so it must also
  // order the wake-up after its signal.
  for (Constraint Edge : Found.Synchronising)
    if (Done.Events[Edge.After].What == format::Action::Wake)
      Order.push_back(Edge);
  return makeScript(Done, std::move(Order));
}

} // namespace impact
