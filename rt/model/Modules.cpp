#include "model/Modules.h"

#include "platform/Sorting.h"

#include <cstring>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" IMPACT_EXPORT const char __executable_start[], _end[];
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {
namespace {

constinit struct {
  SpinLock Lock;
  Vector<Module> Modules;
  Vector<GlobalVariable> Globals;
  bool GlobalsAreSorted, HasFences;
} Loaded{};

} // namespace

bool isInExecutable(uintptr_t Address) {
  return Address >= addressOf(__executable_start) && Address < addressOf(_end);
}

void addModule(const format::SiteTable &Table,
               const format::GlobalRecord *Globals, size_t GlobalCount) {
  const format::SiteTable *Permanent = &Table;
  if (!isInExecutable(addressOf(&Table)))
    Permanent = static_cast<format::SiteTable *>(
        memcpy(allocate(Table.Size), &Table, Table.Size));
  Locked Guard(Loaded.Lock);
  Loaded.Modules.push({Permanent, &Table});
  for (uint32_t Index = 0; Index < Table.SiteCount && !hasFences(); ++Index)
    if (const format::SiteRecord &Site = Table.sites()[Index];
        Site.Kind == format::Operation::Fence &&
        Site.Flags & format::SiteRecord::Placed)
      noteFence();
  for (size_t Index = 0; Index < GlobalCount; ++Index)
    Loaded.Globals.push({addressOf(Globals[Index].Address), Globals[Index].Size,
                         Permanent->string(Globals[Index].Name)});
  Loaded.GlobalsAreSorted = false;
}

bool isInstrumented(const char *Function) {
  Locked Guard(Loaded.Lock);
  for (const Module &Each : Loaded.Modules)
    for (uint32_t Index = 0; Index < Each.Table->FunctionCount; ++Index)
      if (!strcmp(Each.Table->string(Each.Table->functions()[Index].Name),
                  Function))
        return true;
  return false;
}

bool hasFences() { return loadRelaxed(Loaded.HasFences); }
void noteFence() { storeRelaxed(Loaded.HasFences, true); }

const Vector<Module> &modules() { return Loaded.Modules; }
SpinLock &modulesLock() { return Loaded.Lock; }

const format::SiteTable &permanentTable(const format::SiteTable &Original) {
  if (isInExecutable(addressOf(&Original)))
    return Original;
  Locked Guard(Loaded.Lock);
  for (size_t Index = Loaded.Modules.size(); Index-- > 0;)
    if (Loaded.Modules[Index].Original == &Original)
      return *Loaded.Modules[Index].Table;
  return Original;
}

const Vector<GlobalVariable> &globalVariables() { return Loaded.Globals; }

GlobalVariable findGlobal(uintptr_t Address) {
  Locked Guard(Loaded.Lock);
  if (!exchange(Loaded.GlobalsAreSorted, true))
    sortItems(Loaded.Globals);
  uint32_t Low =
      partitionPoint(Loaded.Globals, [&](const GlobalVariable &Each) {
        return Each.Address <= Address;
      });
  if (Low > 0) {
    const GlobalVariable &Below = Loaded.Globals[Low - 1];
    if (Address - Below.Address < Below.Size)
      return Below;
  }
  return {};
}

} // namespace impact::rt
