#include "states/DelayOptions.h"

#include "core/Modules.h"
#include "options/Options.h"
#include "states/Items.h"

namespace impact::rt {
namespace {

/// Reads a decimal number off the front. strtod would heed the locale.
bool takeDecimal(Item &Rest, double &Number) {
  double Scale = 0;
  bool HasDigit = false;
  for (Number = 0; Rest.Size > 0; ++Rest.Begin, --Rest.Size) {
    if (*Rest.Begin == '.' && Scale == 0) {
      Scale = 1;
      continue;
    }
    if (*Rest.Begin < '0' || *Rest.Begin > '9')
      break;
    HasDigit = true;
    Scale /= 10;
    Number = Scale == 0 ? Number * 10 + (*Rest.Begin - '0')
                        : Number + Scale * (*Rest.Begin - '0');
  }
  return HasDigit;
}

bool readDelayTime(Item Field, uint64_t &Nanoseconds) {
  constexpr double LongestDelay = 1e16;
  double Amount = 0;
  if (!takeDecimal(Field, Amount))
    return false;
  uint64_t Unit = Field.is("ns")                     ? 1
                  : Field.is("us") || Field.is("µs") ? Microsecond
                  : Field.is("ms") || Field.is("")   ? Millisecond
                  : Field.is("s")                    ? Second
                                                     : 0;
  Amount *= static_cast<double>(Unit);
  if (Unit == 0 || Amount > LongestDelay)
    return false;
  Nanoseconds = (static_cast<uint64_t>(2 * Amount) + 1) / 2;
  return true;
}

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
         readDelayTime(Least, Settings.Least) &&
         readDelayTime(Fields, Settings.Most) &&
         Settings.Least <= Settings.Most;
}

bool namesSite(Item Name, const format::SiteTable &Table,
               const format::SiteRecord &Site) {
  if (uint64_t Id = 0; *Name.Begin == '@')
    return Item(Name.Begin + 1, Name.Size - 1).toNumber(Id, 16) &&
           Id == Site.Id;
  if (Name.ends(Table.string(Table.functions()[Site.Function].Name), ':'))
    return true;
  const auto *Slash =
      static_cast<const char *>(memrchr(Name.Begin, '/', Name.Size));
  if (uint64_t Line = 0;
      Slash &&
      Item(Slash + 1, Name.Begin + Name.Size - Slash - 1).toNumber(Line)) {
    if (Line != Site.Line)
      return false;
    Name.Size = Slash - Name.Begin;
  }
  return Name.ends(Table.string(Site.File), '/');
}

/// A misspelt name would delay nothing, and the program would look robust.
void checkDelayedPlaces() {
  for (Item Names(Options.DelayAt); Names.Size > 0;) {
    Item Name = Names.take('+');
    bool Known = Name.is("all") || *Name.Begin == '@';
    for (const Module &Each : modules())
      for (uint32_t Index = 0; !Known && Index < Each.Table->SiteCount; ++Index)
        Known = namesSite(Name, *Each.Table, Each.Table->sites()[Index]);
    if (!Known)
      refuseValue("delay_at", Options.DelayAt,
                  "functions, files or FILE/LINE that `impact sites` lists, "
                  "joined by +");
  }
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
  for (Item Threads(Options.DelayThreads); Threads.Size > 0;)
    if (Item Each = Threads.take('+');
        !Each.is("all") && !Each.toNumber(Number))
      refuseValue("delay_threads", Options.DelayThreads,
                  "thread numbers joined by +, or all");
  checkDelayedPlaces();
  for (Item Blocks(Options.BlockTimes); Blocks.Size > 0;)
    if (Item Block = Blocks.take('+');
        Block.take('/').toNumber(Number, 16) && Number != 0)
      Block.toNumber(Settings.BlockTimes[Number], 16);
}

bool isDelayedThread(ThreadIndex Index) {
  uint64_t Number = 0;
  for (Item Threads(Options.DelayThreads); Threads.Size > 0;)
    if (Item Each = Threads.take('+');
        Each.is("all") || (Each.toNumber(Number) && Number == Index))
      return true;
  return false;
}

bool isDelayedPlace(ContextIndex Where) {
  for (Item Names(Options.DelayAt); Names.Size > 0;) {
    Item Name = Names.take('+');
    if (uint64_t Key = 0;
        Name.is("all") ||
        (*Name.Begin == '@' &&
         Item(Name.Begin + 1, Name.Size - 1).toNumber(Key, 16) &&
         Key == context(Where).Key))
      return true;
    for (ContextIndex Frame = Where; Frame; Frame = context(Frame).Parent)
      if (const ContextDetail &Known = detail(Frame);
          Known.Site && namesSite(Name, *Known.Table, *Known.Site))
        return true;
  }
  return false;
}

} // namespace impact::rt
