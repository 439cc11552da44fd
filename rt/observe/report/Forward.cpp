#include "observe/report/Forward.h"

#include "model/Contexts.h"
#include "model/DriverLink.h"
#include "observe/Trace.h"

#include <cstring>

// NOLINTBEGIN(readability-identifier-naming)
namespace testing::internal {
/// GoogleTest has this for tools that must behave differently in a death test.
IMPACT_EXPORT __attribute__((weak)) bool InDeathTestChild();
} // namespace testing::internal
// NOLINTEND(readability-identifier-naming)

namespace impact::rt {

bool isInDeathTest() {
  return testing::internal::InDeathTestChild &&
         testing::internal::InDeathTestChild();
}

bool forwardsFindings() { return Driver.isOtherProcess() && !isInDeathTest(); }

/// Returns the text's offset; or, if it does not fit, that of an empty one.
static uint32_t forwardText(const char *Text) {
  size_t Size = strnlen(Text, Driver.OtherText.capacity() / 2);
  char *Copy = Driver.OtherText.claim(Size + 1);
  if (!Copy)
    return Driver.OtherText.size();
  memcpy(Copy, Text, Size);
  Copy[Size] = 0;
  return Copy - Driver.OtherText.begin();
}

static void forwardStack(uint32_t Party, EventOrigin Who) {
  for (ContextIndex Where = Who.Where; Where; Where = context(Where).Parent) {
    format::OtherFrame Frame{.Site = context(Where).Site,
                             .Thread = Who.Thread,
                             .Party = Party,
                             .What = context(Where).What};
    if (const format::SiteRecord *Site = detail(Where).Site) {
      Frame.File = forwardText(fileName(Where));
      Frame.Function = forwardText(functionName(Where));
      Frame.Line = Site->Line;
      Frame.InSystemHeader =
          (Site->Flags & format::SiteRecord::InSystemHeader) != 0;
    }
    Driver.OtherFrames.push(Frame);
  }
}

void forwardFinding(const Report &Made, const char *Whole) {
  using format::OtherFinding;
  OtherFinding &Shared = Driver.Header->Other;
  if (uint32_t State = OtherFinding::None; !compareExchange(
          Shared.State, State, uint32_t{OtherFinding::BeingWritten}))
    return;
  Shared.Kind = Made.kind();
  Shared.IsFirst = loadAcquire(Driver.Header->FindingsCount) == 0;
  Shared.Hurried = (RunTrace.Summary->Flags & format::RunSummary::Hurried) != 0;
  Shared.Text = forwardText(Whole);
  for (uint32_t Party = 0; Party < Made.parties().size(); ++Party)
    forwardStack(Party, Made.parties()[Party]);
  storeRelease(Shared.State, OtherFinding::Written);
}

} // namespace impact::rt
