#include "hooks/Table.h"

#include "impact/format/Hash.h"
#include "ir/Names.h"
#include "sites/SourceFiles.h"
#include "sites/Variables.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

namespace impact::pass {
namespace {

template <typename Record>
void appendBytes(std::string &Bytes, const std::vector<Record> &Records) {
  Bytes.append(reinterpret_cast<const char *>(Records.data()),
               Records.size() * sizeof(Record));
}

class TableWriter {
public:
  TableWriter(const Catalog &Sites, const PlacementTable &Placements) {
    std::vector<bool> IsPlaced(Sites.sites().size());
    for (const PlacementTable::Entry &Placement : Placements.entries())
      IsPlaced[Placement.Site] = true;

    std::vector<uint32_t> Position(Sites.sites().size());
    for (const SourceFunction &Owner : Sites.functions()) {
      uint32_t First = SiteRecords.size();
      for (SiteIndex Site : Owner.Sites)
        if (IsPlaced[Site] ||
            !(Owner.InSystemHeader || Sites.site(Site).Frameless)) {
          Position[Site] = SiteRecords.size();
          addSite(Sites.site(Site), Owner, IsPlaced[Site]);
        }
      if (!Owner.InSystemHeader || SiteRecords.size() > First)
        addFunction(Owner, First);
    }
    for (const PlacementTable::Entry &Placement : Placements.entries())
      PlacementRecords.push_back(
          {uint32_t(placementsOffset() +
                    PlacementRecords.size() * sizeof(format::Placement)),
           Position[Placement.Site], Placement.Caller});
  }

  uint32_t addString(StringRef Text) {
    auto [Known, IsNew] = StringOffsets.try_emplace(Text, Strings.size());
    if (IsNew)
      Strings.append(Text).push_back('\0');
    return Known->second;
  }

  size_t placementsOffset() const {
    return sizeof(format::SiteTable) +
           FunctionRecords.size() * sizeof(format::FunctionRecord) +
           SiteRecords.size() * sizeof(format::SiteRecord);
  }

  std::string finish(StringRef SourceFile) {
    format::SiteTable Header{};
    Header.Magic = format::SiteTableMagic;
    Header.Version = format::SiteTableVersion;
    Header.SourceFile = addString(SourceFile);
    Header.FunctionCount = FunctionRecords.size();
    Header.SiteCount = SiteRecords.size();
    Header.PlacementCount = PlacementRecords.size();
    Header.StringBytes = Strings.size();

    std::string Body;
    appendBytes(Body, FunctionRecords);
    appendBytes(Body, SiteRecords);
    appendBytes(Body, PlacementRecords);
    Body += Strings;
    Body.resize(alignTo(Body.size(), alignof(format::SiteTable)));
    appendBytes(Body, Sources);
    appendBytes(Body, std::vector{uint32_t(Statements.size())});
    appendBytes(Body, Statements);
    Body.resize(alignTo(Body.size(), alignof(format::SiteTable)));
    Header.Size = sizeof Header + Body.size();
    Header.Hash = format::hashBytes(Body.data(), Body.size());
    return std::string(reinterpret_cast<const char *>(&Header), sizeof Header) +
           Body;
  }

private:
  uint32_t addFile(const DIFile *File) {
    auto [Known, IsNew] = FileOffsets.try_emplace(File);
    if (IsNew && File)
      Known->second = addString(pathOf(*File));
    return Known->second;
  }

  void addSite(const SourceSite &Site, const SourceFunction &Owner,
               bool IsPlaced) {
    using format::SiteRecord;
    SiteRecord Record{};
    Record.Id = Site.Id;
    Record.Callee = Site.Callee;
    Record.Function = FunctionRecords.size();
    Record.File = addFile(Site.Line ? Site.File : Owner.File);
    Record.Line = Site.Line ? Site.Line : Owner.Line;
    Record.Detail = addString(Site.Detail);
    Record.Arguments = addString(Site.Arguments);
    Record.Nesting = addString(Site.Nesting);
    Record.Block = Site.Block;
    Record.Order = Site.Orders.Order;
    Record.FailureOrder = Site.Orders.FailureOrder;
    Record.Column = Site.Column;
    Record.Kind = Site.Kind;
    Record.Flags =
        (Owner.InSystemHeader ? SiteRecord::InSystemHeader : 0) |
        (IsPlaced ? SiteRecord::Placed : 0) |
        (Site.Derived ? SiteRecord::Derived : 0) |
        (Site.Orders.IsWeakExchange ? SiteRecord::WeakExchange : 0) |
        (Owner.Ignored || Site.PassesIgnored ? SiteRecord::Ignored : 0);
    SiteRecords.push_back(Record);
    Sources.push_back(Site.Sources);
  }

  void addFunction(const SourceFunction &Owner, uint32_t FirstSite) {
    format::FunctionRecord Record{};
    Record.Id = Owner.Id;
    Record.Name = addString(readableName(Owner.Symbol));
    Record.File = addFile(Owner.File);
    Record.Line = Owner.Line;
    if (Owner.InSystemHeader)
      Record.Flags = format::FunctionRecord::InSystemHeader;
    Record.FirstSite = FirstSite;
    Record.SiteCount = SiteRecords.size() - FirstSite;
    for (format::StatementRecord Each : Owner.Statements) {
      Each.Function = FunctionRecords.size();
      Statements.push_back(Each);
    }
    FunctionRecords.push_back(Record);
  }

  std::vector<format::FunctionRecord> FunctionRecords;
  std::vector<format::SiteRecord> SiteRecords;
  std::vector<format::Placement> PlacementRecords;
  std::vector<format::ArgumentSources> Sources;
  std::vector<format::StatementRecord> Statements;
  std::string Strings = std::string(1, '\0');
  StringMap<uint32_t> StringOffsets{{"", 0}};
  DenseMap<const DIFile *, uint32_t> FileOffsets;
};

bool isNameable(const GlobalVariable &Global) {
  // The linker may discard a local member of a COMDAT group, or a whole named
  // section, so the table must not refer to those.
  return !Global.isDeclarationForLinker() && !Global.isThreadLocal() &&
         !isNeverContended(&Global) && !Global.hasPrivateLinkage() &&
         !Global.hasAppendingLinkage() && !Global.hasSection() &&
         !(Global.hasLocalLinkage() && Global.hasComdat());
}

/// format::GlobalRecord for each variable.
SmallVector<Constant *, 0> globalRecords(Module &M, TableWriter &Writer) {
  IRBuilder<> Builder(M.getContext());
  SmallVector<Constant *, 0> Records;
  for (GlobalVariable &Global : make_filter_range(M.globals(), isNameable)) {
    uint64_t Size = M.getDataLayout().getTypeAllocSize(Global.getValueType());
    Records.push_back(ConstantStruct::getAnon(
        {ConstantExpr::getPointerCast(&Global, pointerTo(Builder.getInt8Ty())),
         Builder.getInt32(std::min<uint64_t>(Size, UINT32_MAX)),
         Builder.getInt32(Writer.addString(describeGlobal(Global)))}));
  }
  return Records;
}

GlobalVariable *addConstant(Module &M, Constant *Contents, StringRef Name) {
  auto *Added =
      cast<GlobalVariable>(M.getOrInsertGlobal(Name, Contents->getType()));
  Added->setInitializer(Contents);
  Added->setConstant(true);
  Added->setLinkage(GlobalValue::InternalLinkage);
  Added->setAlignment(Align(alignof(format::SiteTable)));
  return Added;
}

void addRegistration(Module &M, GlobalVariable *Table,
                     ArrayRef<Constant *> Records) {
  IRBuilder<> Builder(M.getContext());
  PointerType *Bytes = pointerTo(Builder.getInt8Ty());
  Constant *Globals = ConstantPointerNull::get(Bytes);
  if (!Records.empty())
    Globals = addConstant(
        M,
        ConstantArray::get(
            ArrayType::get(Records.front()->getType(), Records.size()),
            Records),
        "impact.globals");

  Function *Constructor =
      Function::Create(FunctionType::get(Builder.getVoidTy(), false),
                       GlobalValue::InternalLinkage, "impact.register", M);
  Constructor->setDoesNotThrow();
  Builder.SetInsertPoint(BasicBlock::Create(M.getContext(), "", Constructor));
  Builder.CreateCall(M.getOrInsertFunction("__impact_register",
                                           Builder.getVoidTy(),
                                           Builder.getInt32Ty(), Bytes, Bytes,
                                           Builder.getInt64Ty()),
                     {Builder.getInt32(format::HookVersion),
                      Builder.CreatePointerCast(Table, Bytes),
                      Builder.CreatePointerCast(Globals, Bytes),
                      Builder.getInt64(Records.size())});
  Builder.CreateRetVoid();
  appendToGlobalCtors(M, Constructor, format::RegistrationPriority);
}

} // namespace

EmbeddedTable::EmbeddedTable(Module &M, const Catalog &Sites,
                             const PlacementTable &Placements) {
  TableWriter Writer(Sites, Placements);
  auto Records = globalRecords(M, Writer);
  PlacementsOffset = Writer.placementsOffset();
  Table = addConstant(M,
                      ConstantDataArray::getString(
                          M.getContext(), Writer.finish(M.getSourceFileName()),
                          /*AddNull=*/false),
                      "impact.sites");
  Table->setSection(format::SiteTableSection);
  addRegistration(M, Table, Records);
}

Constant *EmbeddedTable::address(PlacementIndex Placement) const {
  Type *Word = Type::getInt64Ty(Table->getContext());
  Constant *Indices[] = {
      ConstantInt::get(Word, 0),
      ConstantInt::get(Word, PlacementsOffset +
                                 Placement * sizeof(format::Placement))};
  return ConstantExpr::getInBoundsGetElementPtr(Table->getValueType(), Table,
                                                Indices);
}

} // namespace impact::pass
