#include "engine/noise/DelayOptions.h"

#include "model/options/Options.h"
#include "platform/TextView.h"

namespace impact::rt {
namespace {

bool readDelay(TextView Fields, DelaySettings &Delay) {
  constexpr double LargestFactor = 1e6;
  TextView Kind = Fields.take('/');
  if (Kind.is("none"))
    return Fields.Size == 0;
  if (Kind.is("proportional")) {
    Delay.Kind = DelaySettings::Proportional;
    return takeDecimal(Fields, Delay.Factor) && Fields.Size == 0 &&
           Delay.Factor <= LargestFactor;
  }
  Delay.Kind = DelaySettings::Timed;
  TextView Least = Kind.is("random") ? Fields.take('/') : Fields;
  return (Kind.is("constant") || Kind.is("random")) &&
         readDuration(Least, Delay.Least) && readDuration(Fields, Delay.Most) &&
         Delay.Least <= Delay.Most;
}

} // namespace

void readDelayOptions(DelaySettings &Delay) {
  if (!readDelay(TextView(Options.Delay), Delay))
    refuseValue(
        "delay", Options.Delay,
        "constant/TIME, random/LEAST/MOST, proportional/FACTOR or none, "
        "with times such as 50us, 2ms or 1s");
  for (TextView Sides(Options.DelayWhen); Sides.Size > 0;) {
    TextView Side = Sides.take('+');
    if (!Side.is("before") && !Side.is("after"))
      refuseValue("delay_when", Options.DelayWhen,
                  "before, after or before+after");
    (Side.is("before") ? Delay.Before : Delay.After) = true;
  }
  uint64_t Number = 0;
  Delay.Threads.start("delay_threads", Options.DelayThreads);
  if (Delay.Kind != DelaySettings::None || Options.MeasureBlocks)
    Delay.Places.start("delay_at", Options.DelayAt);
  for (TextView Blocks(Options.BlockTimes); Blocks.Size > 0;)
    if (TextView Block = Blocks.take('+');
        Block.take('/').toNumber(Number, 16) && Number != 0)
      Block.toNumber(Delay.BlockTimes[Number], 16);
}

} // namespace impact::rt
