#include "sites/Catalog.h"

#include "impact/format/Hash.h"
#include "ir/Names.h"
#include "sites/SourceFiles.h"

namespace impact::pass {

FunctionIndex Catalog::addFunction(SourceFunction Added,
                                   const DISubprogram *Scope) {
  FunctionIndex Index = Functions.size();
  if (Scope)
    FunctionsByScope[Scope] = Index;
  FunctionsBySymbol[Added.Symbol] = Index;
  Functions.push_back(std::move(Added));
  return Index;
}

SiteIndex Catalog::addSite(SourceSite Added) {
  Functions[Added.Function].Sites.push_back(Sites.size());
  Sites.push_back(std::move(Added));
  return Sites.size() - 1;
}

FunctionIndex Catalog::functionAround(const Instruction &I) {
  const Function &F = *I.getFunction();
  const DILocation *Location = I.getDebugLoc();
  const DISubprogram *Scope =
      Location ? Location->getScope()->getSubprogram() : F.getSubprogram();
  if (auto Known = FunctionsByScope.find(Scope);
      Known != FunctionsByScope.end())
    return Known->second;

  // The optimiser names a clone or a part of a coroutine "original.suffix".
  for (StringRef Symbol : {F.getName(), F.getName().split('.').first})
    if (auto Known = FunctionsBySymbol.find(Symbol);
        Known != FunctionsBySymbol.end())
      return Known->second;

  SourceFunction Made;
  Made.Symbol = F.getName().str();
  Made.Id = hashText(Made.Symbol);
  Made.File = Scope ? Scope->getFile() : nullptr;
  Made.InSystemHeader = !Made.File || isSystemHeader(pathOf(*Made.File));
  return addFunction(std::move(Made), Scope);
}

SiteIndex Catalog::addDerivedSite(const Instruction &I,
                                  format::Operation Kind) {
  SourceSite Site;
  Site.Function = functionAround(I);
  SourceFunction &Owner = Functions[Site.Function];
  Site.Id = format::combine(
      format::combine(Owner.Id, hashText("derived") + uint64_t(Kind)),
      Owner.DerivedSites++);
  Site.Kind = Kind;
  Site.Derived = true;
  Site.File = Owner.File;
  if (const DILocation *Location = I.getDebugLoc()) {
    Site.File = Location->getFile();
    Site.Line = Location->getLine();
    Site.Column = Location->getColumn();
  }
  return addSite(std::move(Site));
}

void Catalog::ignoreVariable(const GlobalVariable &Variable) {
  IgnoredVariables.insert(withoutNumericSuffix(Variable.getName()));
}

bool Catalog::isIgnored(const Value *Object) const {
  return !IgnoredVariables.empty() && isa<GlobalVariable>(Object) &&
         IgnoredVariables.contains(withoutNumericSuffix(Object->getName()));
}

void Catalog::tag(Instruction &I, SiteIndex Site) const {
  I.setDebugLoc(I.getDebugLoc()->cloneWithDiscriminator(Site + 1));
}

std::optional<SiteIndex> Catalog::siteAt(const DILocation *Location) const {
  if (!Location)
    return std::nullopt;
  // The position tells a tag from a discriminator that profiling made.
  SiteIndex Index = Location->getDiscriminator() - 1;
  if (Index >= Sites.size() || Sites[Index].Line != Location->getLine() ||
      Sites[Index].Column != Location->getColumn())
    return std::nullopt;
  return Index;
}

} // namespace impact::pass
