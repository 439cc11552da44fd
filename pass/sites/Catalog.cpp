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

  SourceFunction Added;
  Added.Symbol = F.getName().str();
  Added.Id = hashText(Added.Symbol);
  Added.File = Scope ? Scope->getFile() : nullptr;
  Added.InSystemHeader = !Added.File || isSystemHeader(pathOf(*Added.File));
  return addFunction(std::move(Added), Scope);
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
  // Profiling sets discriminators too. This one is a tag only if the site that
  // it names has the same line and column.
  SiteIndex Index = Location->getDiscriminator() - 1;
  if (Index >= Sites.size() || Sites[Index].Line != Location->getLine() ||
      Sites[Index].Column != Location->getColumn())
    return std::nullopt;
  return Index;
}

} // namespace impact::pass
