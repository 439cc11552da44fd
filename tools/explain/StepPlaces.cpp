#include "explain/StepPlaces.h"

#include "model/Spelling.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>

#include <set>

namespace impact {
namespace {

/// Innermost first.
using Frames = std::vector<const Site *>;

/// How many of the innermost frames are at the same lines.
size_t commonFrames(const Frames &One, const Frames &Other) {
  auto AtOneLine = [](const Site *Left, const Site *Right) {
    return Left->Line == Right->Line &&
           Left->FunctionName == Right->FunctionName;
  };
  return std::mismatch(One.begin(), One.end(), Other.begin(), Other.end(),
                       AtOneLine)
             .first -
         One.begin();
}

/// The ranks of the frames to show.
std::set<size_t> chooseFrames(const Frames &Own, size_t Wrappers,
                              const std::vector<Frames> &OfSteps,
                              const std::vector<Frames> &OfRun) {
  std::set<size_t> Shown{0, Wrappers};
  if (absl::c_any_of(OfRun, [&](const Frames &Other) {
        return commonFrames(Own, Other) == Wrappers + 1;
      }))
    Shown.insert(Wrappers + 1);
  for (const Frames &Other : OfSteps)
    Shown.insert(commonFrames(Own, Other));
  Shown.erase(Shown.lower_bound(Own.size()), Shown.end());
  return Shown;
}

std::string describeFrames(const Frames &Own, const std::set<size_t> &Shown) {
  std::string Text;
  for (size_t Rank : Shown)
    Text += concat(Rank == 0                  ? " at "
                   : Shown.contains(Rank - 1) ? ", called from "
                                              : ", reached from ",
                   shortLocation(*Own[Rank]), " in ", Own[Rank]->FunctionName);
  return Text;
}

} // namespace

absl::flat_hash_map<format::ContextIndex, std::string>
placeSteps(const Program &Code, const Run &Done,
           const std::vector<format::ContextIndex> &Steps) {
  auto FramesAt = [&](format::ContextKey Key) {
    Frames Own = userFrames(Code, Key), All = Code.stack(Key);
    return Own.empty() && !All.empty() ? Frames{All[0]} : Own;
  };
  std::vector<Frames> OfSteps, OfRun;
  OfSteps.reserve(Steps.size());
  for (format::ContextIndex Where : Steps)
    OfSteps.push_back(FramesAt(Done.key(Where)));
  for (const format::Context &Each : Done.Contexts)
    if (Each.What != format::Action::Call)
      OfRun.push_back(FramesAt(Each.Key));

  absl::flat_hash_map<format::ContextIndex, std::string> Places;
  for (size_t Index = 0; Index < Steps.size(); ++Index)
    Places[Steps[Index]] =
        describeFrames(OfSteps[Index],
                       chooseFrames(OfSteps[Index],
                                    countWrappers(Code, Done.key(Steps[Index])),
                                    OfSteps, OfRun));
  return Places;
}

} // namespace impact
