#include "model/Modules.h"

#include "observe/Evidence.h"
#include "platform/elf/LoadedFile.h"

#include <cstring>
#include <link.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" IMPACT_EXPORT const char __executable_start[], _end[];
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {
namespace {

SpinLock ModulesLock;
Vector<Module> Modules;
Vector<GlobalVariable> GlobalVariables;
bool GlobalsAreSorted, SomeModuleHasFences;
const char *OpaqueLibrary;

/// Shell sort: qsort may allocate.
void sortGlobals() {
  for (size_t Gap = GlobalVariables.size(); Gap > 1;) {
    Gap = max<size_t>(Gap * 5 / 11, 1);
    for (size_t Index = Gap; Index < GlobalVariables.size(); ++Index) {
      GlobalVariable Moved = GlobalVariables[Index];
      size_t Hole = Index;
      for (; Hole >= Gap && GlobalVariables[Hole - Gap].Address > Moved.Address;
           Hole -= Gap)
        GlobalVariables[Hole] = GlobalVariables[Hole - Gap];
      GlobalVariables[Hole] = Moved;
    }
  }
  GlobalsAreSorted = true;
}

void sendToDriver(const format::SiteTable &Table) {
  // An earlier run may have loaded the same library.
  for (uint32_t Offset = 0; !isInExecutable(addressOf(&Table)) &&
                            Offset < Evidence->SiteTablesCount;) {
    const auto *Sent = reinterpret_cast<const format::SiteTable *>(
        Evidence->SiteTables + Offset);
    if (Sent->Hash == Table.Hash)
      return;
    Offset += max(Sent->Size, 8U);
  }
  uint32_t Start = Evidence->SiteTablesCount;
  if (Start + size_t{Table.Size} > sizeof Evidence->SiteTables)
    return;
  memcpy(Evidence->SiteTables + Start, &Table, Table.Size);
  storeRelease(Evidence->SiteTablesCount, Start + Table.Size);
}

bool namesSymbol(const dl_phdr_info &Library, const char *Name) {
  const char *Strings = dynamicTable<char>(Library, DT_STRTAB);
  return Strings && memmem(Strings, dynamicEntry(Library, DT_STRSZ), Name,
                           strlen(Name) + 1);
}

/// A library that yields the processor has a spin loop, hence atomics.
int surveyLibrary(dl_phdr_info *Library, size_t, void *) {
  const char *Name = strrchr(Library->dlpi_name, '/');
  if (!Name)
    return 0;
  constexpr const char *Modelled[] = {"/libc.", "/libc++", "/libstdc++",
                                      "/ld-linux"};
  for (const char *Prefix : Modelled)
    if (!strncmp(Name, Prefix, strlen(Prefix)))
      return 0;
  bool Spins = namesSymbol(*Library, "sched_yield") || strstr(Name, "libgomp");
  if (!Spins || namesSymbol(*Library, "__impact_register"))
    return 0;
  storeRelease(OpaqueLibrary,
               strcpy(allocateZeroed<char>(strlen(Name)), Name + 1));
  return 1;
}

} // namespace

bool isInExecutable(uintptr_t Address) {
  return Address >= addressOf(__executable_start) && Address < addressOf(_end);
}

void addModule(const format::SiteTable &Table,
               const format::GlobalRecord *Globals, size_t GlobalCount) {
  const format::SiteTable *Lasting = &Table;
  if (!isInExecutable(addressOf(&Table)))
    Lasting = static_cast<format::SiteTable *>(
        memcpy(allocate(Table.Size), &Table, Table.Size));
  Locked Guard(ModulesLock);
  Modules.push({Lasting, &Table});
  for (uint32_t Index = 0; Index < Table.SiteCount && !hasFences(); ++Index)
    if (const format::SiteRecord &Site = Table.sites()[Index];
        Site.Kind == format::Operation::Fence &&
        Site.Flags & format::SiteRecord::Placed)
      storeRelaxed(SomeModuleHasFences, true);
  for (size_t Index = 0; Index < GlobalCount; ++Index)
    GlobalVariables.push({addressOf(Globals[Index].Address),
                          Globals[Index].Size,
                          Lasting->string(Globals[Index].Name)});
  GlobalsAreSorted = false;
  if (Driven)
    sendToDriver(Table);
}

bool isInstrumented(const char *Function) {
  Locked Guard(ModulesLock);
  for (const Module &Each : Modules)
    for (uint32_t Index = 0; Index < Each.Table->FunctionCount; ++Index)
      if (!strcmp(Each.Table->string(Each.Table->functions()[Index].Name),
                  Function))
        return true;
  return false;
}

bool hasFences() { return loadRelaxed(SomeModuleHasFences); }

const Vector<Module> &modules() { return Modules; }
SpinLock &modulesLock() { return ModulesLock; }

const format::SiteTable &lastingTable(const format::SiteTable &Original) {
  if (isInExecutable(addressOf(&Original)))
    return Original;
  Locked Guard(ModulesLock);
  for (size_t Index = Modules.size(); Index-- > 0;)
    if (Modules[Index].Original == &Original)
      return *Modules[Index].Table;
  return Original;
}

const Vector<GlobalVariable> &globalVariables() { return GlobalVariables; }

GlobalVariable findGlobal(uintptr_t Address) {
  Locked Guard(ModulesLock);
  if (!GlobalsAreSorted)
    sortGlobals();
  size_t Low = 0;
  for (size_t High = GlobalVariables.size(); Low < High;) {
    size_t Middle = (Low + High) / 2;
    if (GlobalVariables[Middle].Address <= Address)
      Low = Middle + 1;
    else
      High = Middle;
  }
  if (Low > 0) {
    const GlobalVariable &Below = GlobalVariables[Low - 1];
    if (Address - Below.Address < Below.Size)
      return Below;
  }
  return {};
}

void noteOpaqueOrder(const char *Name) { storeRelease(OpaqueLibrary, Name); }

const char *opaqueLibrary() {
  if (!loadAcquire(OpaqueLibrary))
    dl_iterate_phdr(surveyLibrary, nullptr);
  return loadAcquire(OpaqueLibrary);
}

} // namespace impact::rt
