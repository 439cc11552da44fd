#include "engine/noise/DelayOptions.h"

#include "model/options/Items.h"
#include "model/options/Options.h"

namespace impact::rt {
namespace {

bool readDelay(Item Fields, DelaySettings &Settings) {
  constexpr double LargestFactor = 1e6;
  Item Kind = Fields.take('/');
  if (Kind.is("none"))
    return Fields.Size == 0;
  if (Kind.is("proportional")) {
    Settings.Kind = DelaySettings::Proportional;
    return takeDecimal(Fields, Settings.Factor) && Fields.Size == 0 &&
           Settings.Factor <= LargestFactor;
  }
  Settings.Kind = DelaySettings::Timed;
  Item Least = Kind.is("random") ? Fields.take('/') : Fields;
  return (Kind.is("constant") || Kind.is("random")) &&
         readDuration(Least, Settings.Least) &&
         readDuration(Fields, Settings.Most) && Settings.Least <= Settings.Most;
}

} // namespace

void readDelayOptions(DelaySettings &Settings) {
  if (!readDelay(Item(Options.Delay), Settings))
    refuseValue(
        "delay", Options.Delay,
        "constant/TIME, random/LEAST/MOST, proportional/FACTOR or none, "
        "with times such as 50us, 2ms or 1s");
  for (Item Sides(Options.DelayWhen); Sides.Size > 0;) {
    Item Side = Sides.take('+');
    if (!Side.is("before") && !Side.is("after"))
      refuseValue("delay_when", Options.DelayWhen,
                  "before, after or before+after");
    (Side.is("before") ? Settings.Before : Settings.After) = true;
  }
  uint64_t Number = 0;
  Settings.Threads.start("delay_threads", Options.DelayThreads);
  if (Settings.Kind != DelaySettings::None || Options.MeasureBlocks)
    Settings.Places.start("delay_at", Options.DelayAt);
  for (Item Blocks(Options.BlockTimes); Blocks.Size > 0;)
    if (Item Block = Blocks.take('+');
        Block.take('/').toNumber(Number, 16) && Number != 0)
      Block.toNumber(Settings.BlockTimes[Number], 16);
}

} // namespace impact::rt
