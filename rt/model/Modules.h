// The site tables and global variables of the instrumented code. Thread-safe.
#ifndef IMPACT_RT_MODEL_MODULES_H
#define IMPACT_RT_MODEL_MODULES_H

#include "impact/format/Hooks.h"
#include "platform/SpinLock.h"
#include "platform/Vector.h"

namespace impact::rt {

struct Module {
  /// A library's table is a copy, which outlives dlclose.
  const format::SiteTable *Table;
  const format::SiteTable *Original;
};

struct GlobalVariable {
  uintptr_t Address;
  size_t Size;
  const char *Name;

  bool operator<(const GlobalVariable &Other) const {
    return Address < Other.Address;
  }
};

void addModule(const format::SiteTable &Table,
               const format::GlobalRecord *Globals, size_t GlobalCount);
/// Hold modulesLock() while other threads may load libraries.
const Vector<Module> &modules();
SpinLock &modulesLock();

/// Whether instrumented code defines a function of that name.
bool isInstrumented(const char *Function);
/// Whether any instrumented code has a standalone fence.
bool hasFences();
/// Other code has announced one.
void noteFence();

/// Returns the table's copy that outlives dlclose, or the table itself if it is
/// in the executable.
const format::SiteTable &permanentTable(const format::SiteTable &Original);
/// Whether the code at this address lies in the program itself.
bool isInExecutable(uintptr_t Address);

/// The variable that holds the address; its Name is null if there is none.
GlobalVariable findGlobal(uintptr_t Address);
/// Hold modulesLock() while other threads may load libraries.
const Vector<GlobalVariable> &globalVariables();

} // namespace impact::rt

#endif
