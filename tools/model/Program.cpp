#include "model/Program.h"

#include "support/Status.h"

#include <absl/algorithm/container.h>

#include <algorithm>
#include <cstring>

namespace impact {

static bool hasStatements(const format::SiteTable &Table) {
  return Table.Version >= 2;
}

static std::span<const format::StatementRecord>
statementsOf(const format::SiteTable &Table) {
  return {Table.statements(), Table.statementCount()};
}

/// `StringsEnd` is the offset at which the parts of version 1 end.
static bool hasSoundStatements(const format::SiteTable &Table,
                               uint64_t StringsEnd) {
  uint64_t Start = (StringsEnd + 7) / 8 * 8 +
                   uint64_t{Table.SiteCount} * sizeof(format::ArgumentSources) +
                   sizeof(uint32_t);
  return Start <= Table.Size &&
         Table.statementCount() <=
             (Table.Size - Start) / sizeof(format::StatementRecord) &&
         absl::c_all_of(statementsOf(Table), [&](const auto &Each) {
           return Each.Function < Table.FunctionCount &&
                  Each.Kind <= format::StatementKind::Arguments;
         });
}

/// Whether every index and string offset of a table stays inside it.
static bool isWellFormed(const format::SiteTable &Table) {
  uint64_t Needed =
      sizeof Table +
      uint64_t{Table.FunctionCount} * sizeof(format::FunctionRecord) +
      uint64_t{Table.SiteCount} * sizeof(format::SiteRecord) +
      uint64_t{Table.PlacementCount} * sizeof(format::Placement) +
      Table.StringBytes;
  if (Needed > Table.Size || Table.StringBytes == 0 ||
      *Table.string(Table.StringBytes - 1) != '\0' ||
      Table.SourceFile >= Table.StringBytes ||
      (hasStatements(Table) && !hasSoundStatements(Table, Needed)))
    return false;
  auto IsGoodFunction = [&](const format::FunctionRecord &Record) {
    return std::max(Record.Name, Record.File) < Table.StringBytes &&
           uint64_t{Record.FirstSite} + Record.SiteCount <= Table.SiteCount;
  };
  auto IsGoodSite = [&](const format::SiteRecord &Record) {
    return Record.Function < Table.FunctionCount &&
           Record.Kind <= format::Operation::Call &&
           std::max({Record.File, Record.Detail, Record.Arguments,
                     Record.Nesting}) < Table.StringBytes;
  };
  return std::all_of(Table.functions(), Table.functions() + Table.FunctionCount,
                     IsGoodFunction) &&
         std::all_of(Table.sites(), Table.sites() + Table.SiteCount,
                     IsGoodSite);
}

static const format::SiteTable &asTable(const std::string &Bytes) {
  return *reinterpret_cast<const format::SiteTable *>(Bytes.data());
}

absl::Status Program::addSiteTables(std::string_view Bytes) {
  auto Damaged = [] {
    return failure("a site table is damaged; rebuild the program");
  };
  while (true) {
    Bytes.remove_prefix(std::min(Bytes.find_first_not_of('\0'), Bytes.size()));
    if (Bytes.empty())
      return absl::OkStatus();
    format::SiteTable Header{};
    if (Bytes.size() < sizeof Header)
      return Damaged();
    std::memcpy(&Header, Bytes.data(), sizeof Header);
    if (Header.Magic != format::SiteTableMagic)
      return Damaged();
    if (Header.Version == 0 || Header.Version > format::SiteTableVersion)
      return failure("a site table was made by another version of Impact; "
                     "rebuild the program with this one");
    if (Header.Size < sizeof Header || Header.Size > Bytes.size())
      return Damaged();
    std::string_view Table = Bytes.substr(0, Header.Size);
    Bytes.remove_prefix(Header.Size);
    if (TableHashes.contains(Header.Hash))
      continue;
    // The copy is aligned, which `Bytes` need not be.
    std::string Copy(Table);
    if (format::hashBytes(Copy.data() + sizeof Header,
                          Copy.size() - sizeof Header) != Header.Hash ||
        !isWellFormed(asTable(Copy)))
      return Damaged();
    TableHashes.insert(Header.Hash);
    index(asTable(Tables.emplace_back(std::move(Copy))));
  }
}

void Program::index(const format::SiteTable &Table) {
  std::span<const format::StatementRecord> Later;
  if (hasStatements(Table))
    Later = statementsOf(Table);
  for (uint32_t Index = 0; Index < Table.FunctionCount; ++Index) {
    const format::FunctionRecord &Owner = Table.functions()[Index];
    Function &Known =
        Functions
            .try_emplace(Owner.Id,
                         Function{Owner.Id,
                                  Table.string(Owner.Name),
                                  Table.string(Owner.File),
                                  Owner.Line,
                                  (Owner.Flags &
                                   format::FunctionRecord::InSystemHeader) != 0,
                                  {}})
            .first->second;
    size_t Own =
        absl::c_find_if(
            Later, [&](const auto &Each) { return Each.Function != Index; }) -
        Later.begin();
    if (hasStatements(Table) && !Known.Statements)
      Known.Statements = Later.first(Own);
    Later = Later.subspan(Own);
    for (uint32_t Rank = 0; Rank < Owner.SiteCount; ++Rank) {
      const format::SiteRecord &Record = Table.sites()[Owner.FirstSite + Rank];
      auto [Entry, IsNew] = Sites.try_emplace(
          Record.Id,
          Site{Record.Id, Owner.Id, Record.Callee, Table.string(Owner.Name),
               Table.string(Record.File), Table.string(Record.Detail),
               Table.string(Record.Arguments), Table.string(Record.Nesting),
               Record.Line, Record.Column, Record.Block, Record.Kind, 0,
               Record.Order, Record.FailureOrder});
      Entry->second.Flags |= Record.Flags;
      if (hasStatements(Table))
        Entry->second.Sources = Table.argumentSources()[Owner.FirstSite + Rank];
      if (IsNew)
        Known.Sites.push_back(Record.Id);
    }
  }
}

uint64_t Program::addForeignSite(uint64_t Id, const Location &Place,
                                 bool InSystemHeader) {
  for (;; Id = format::scramble(Id + 1)) {
    auto [Entry, IsNew] = Sites.try_emplace(Id);
    Site &Known = Entry->second;
    if (IsNew) {
      Known.Id = Id;
      Known.File = ForeignNames.emplace_back(Place.File);
      Known.FunctionName = ForeignNames.emplace_back(Place.Function);
      Known.Line = Place.Line;
      Known.Flags = InSystemHeader ? format::SiteRecord::InSystemHeader : 0;
    }
    if (Known.File == Place.File && Known.Line == Place.Line)
      return Id;
  }
}

static void addAnchor(KnownContext &Known, format::ContextKey Anchor) {
  if (std::find(Known.Anchors.begin(), Known.Anchors.end(), Anchor) ==
      Known.Anchors.end())
    Known.Anchors.push_back(Anchor);
}

void Program::addContexts(const Run &Done) {
  for (size_t Index = 1; Index < Done.Contexts.size(); ++Index) {
    const format::Context &Seen = Done.Contexts[Index];
    auto [Entry, IsNew] = Contexts.try_emplace(Seen.Key);
    KnownContext &Known = Entry->second;
    if (IsNew)
      Known = {Seen.Key, Done.key(Seen.Parent), Seen.Site, Seen.What, {}, {}};
    // The runtime gives a context its anchor and its name together.
    if (!Seen.Anchor)
      continue;
    bool IsNamed = Seen.ObjectName && Seen.ObjectName < Done.Text.size() &&
                   !Seen.TouchesOthers;
    const char *Name = IsNamed ? Done.Text.c_str() + Seen.ObjectName : "";
    if (Known.Anchors.empty())
      Known.ObjectName = Name;
    else if (Known.ObjectName != Name)
      Known.ObjectName.clear();
    addAnchor(Known, Done.key(Seen.Anchor));
  }
}

void Program::addContext(const KnownContext &Context) {
  auto [Entry, IsNew] = Contexts.try_emplace(Context.Key, Context);
  if (IsNew)
    return;
  for (format::ContextKey Anchor : Context.Anchors)
    addAnchor(Entry->second, Anchor);
  if (Entry->second.ObjectName.empty())
    Entry->second.ObjectName = Context.ObjectName;
}

const Site *Program::site(uint64_t Id) const {
  auto Found = Sites.find(Id);
  return Found == Sites.end() ? nullptr : &Found->second;
}

const KnownContext *Program::context(format::ContextKey Key) const {
  auto Found = Contexts.find(Key);
  return Found == Contexts.end() ? nullptr : &Found->second;
}

std::vector<const Site *> Program::stack(format::ContextKey Key) const {
  std::vector<const Site *> Frames;
  // A damaged file may hold a cycle.
  size_t Remaining = Contexts.size();
  for (const KnownContext *Node = context(Key); Node && Remaining-- > 0;
       Node = context(Node->Parent))
    if (const Site *Frame = site(Node->Site))
      Frames.push_back(Frame);
  return Frames;
}

Location Program::locate(format::ContextKey Key) const {
  std::vector<const Site *> Frames = stack(Key);
  if (Frames.empty())
    return {};
  auto Own = std::find_if(Frames.begin(), Frames.end(), [](const Site *Frame) {
    return !Frame->inSystemHeader();
  });
  const Site &Frame = Own == Frames.end() ? *Frames.front() : **Own;
  return {std::string(Frame.File), Frame.Line, std::string(Frame.FunctionName)};
}

} // namespace impact
