#include "model/options/Selection.h"

#include "model/Modules.h"
#include "platform/TextView.h"

namespace impact::rt {

static bool namesSite(TextView Name, const format::SiteTable &Table,
                      const format::SiteRecord &Site) {
  if (uint64_t Id = 0; *Name.Begin == '@')
    return TextView(Name.Begin + 1, Name.Size - 1).toNumber(Id, 16) &&
           Id == Site.Id;
  if (Name.ends(Table.string(Table.functions()[Site.Function].Name), ':'))
    return true;
  const auto *Slash =
      static_cast<const char *>(memrchr(Name.Begin, '/', Name.Size));
  if (uint64_t Line = 0;
      Slash &&
      TextView(Slash + 1, Name.Begin + Name.Size - Slash - 1).toNumber(Line)) {
    if (Line != Site.Line)
      return false;
    Name.Size = Slash - Name.Begin;
  }
  return Name.ends(Table.string(Site.File), '/');
}

void ThreadSelection::start(const char *Option, const char *Value) {
  Numbers = Value;
  uint64_t Number = 0;
  for (TextView Rest(Numbers); Rest.Size > 0;)
    if (TextView Each = Rest.take('+');
        !Each.is("all") && !Each.toNumber(Number))
      refuseValue(Option, Value, "thread numbers joined by +, or all");
}

bool ThreadSelection::contains(ThreadIndex Index) const {
  if (!Numbers)
    return true;
  uint64_t Number = 0;
  for (TextView Rest(Numbers); Rest.Size > 0;)
    if (TextView Each = Rest.take('+');
        Each.is("all") || (Each.toNumber(Number) && Number == Index))
      return true;
  return false;
}

void PlaceSelection::start(const char *Option, const char *Value) {
  Names = Value;
  // Refuse a name that matches no site. A misspelt one would disturb nothing,
  // and the program would look robust.
  for (TextView Rest(Names); Rest.Size > 0;) {
    TextView Name = Rest.take('+');
    if (Name.is("all"))
      return;
    bool Known = *Name.Begin == '@';
    for (const Module &Each : modules())
      for (uint32_t Index = 0; !Known && Index < Each.Table->SiteCount; ++Index)
        Known = namesSite(Name, *Each.Table, Each.Table->sites()[Index]);
    if (!Known)
      refuseValue(Option, Value,
                  "functions, files or FILE/LINE that `impact sites` lists, "
                  "joined by +");
  }
  Verdicts = static_cast<uint8_t *>(reserve(size_t{1} << ContextBits));
}

bool PlaceSelection::search(ContextIndex Where) const {
  for (TextView Rest(Names); Rest.Size > 0;) {
    TextView Name = Rest.take('+');
    if (uint64_t Key = 0;
        *Name.Begin == '@' &&
        TextView(Name.Begin + 1, Name.Size - 1).toNumber(Key, 16) &&
        Key == context(Where).Key)
      return true;
    for (ContextIndex Frame = Where; Frame; Frame = context(Frame).Parent)
      if (const ContextDetail &Known = detail(Frame);
          Known.Site && namesSite(Name, *Known.Table, *Known.Site))
        return true;
  }
  return false;
}

} // namespace impact::rt
