#include "observe/detect/OpaqueLibraries.h"

#include "observe/report/Describe.h"
#include "platform/TextView.h"
#include "platform/elf/LoadedFile.h"
#include "platform/x86/Detours.h"

namespace impact::rt {
namespace {

bool isBeneath(ContextIndex Where, uint32_t Index) {
  for (; Where != 0; Where = context(Where).Parent)
    if (detail(Where).Library == Index + 1)
      return true;
  return false;
}

bool wasStartedBy(ThreadIndex Thread, uint32_t Index) {
  return detail(context(Tasks.Records[Thread].Role).Parent).Library ==
         Index + 1;
}

/// Whether uninstrumented code did it, which the program has called through a
/// pointer, or not at all.
bool isInUnknownCode(ContextIndex Where) {
  const format::SiteRecord *Call = detail(context(Where).Parent).Site;
  return !detail(Where).Site && (!Call || Call->Callee == 0);
}

/// The loader runs a library's constructors under its own lock, which another
/// thread takes when it opens that library too.
bool isInsideDlopen(ContextIndex Where) {
  for (; Where != 0; Where = context(Where).Parent)
    if (const char *Callee = calleeName(Where);
        !strcmp(Callee, "dlopen") || !strcmp(Callee, "dlmopen"))
      return true;
  return false;
}

template <typename Predicate> const char *findLibrary(Predicate Test) {
  const char *Found = nullptr;
  forEachLoadedFile([&](const dl_phdr_info &File) {
    if (!Found && isUninstrumented(File) && Test(File))
      Found = TextView(nameOf(File)).copy();
  });
  return Found;
}

} // namespace

constinit OpaqueLibraries Opaque;

bool isUninstrumented(const dl_phdr_info &File) {
  return *File.dlpi_name && !isSystemLibrary(File) &&
         !namesSymbol(File, "__impact_register");
}

bool yields(const dl_phdr_info &Library) {
  return namesSymbol(Library, "sched_yield") ||
         strstr(nameOf(Library), "libgomp");
}

uint32_t OpaqueLibraries::add(const char *Name) {
  Called.push({Name});
  return Called.size() - 1;
}

void OpaqueLibraries::noteCall(Task &Self, uint32_t Index) {
  if (ContextIndex Call = callerContext(*Self.Cache);
      Call != 0 && !detail(Call).Library)
    storeRelaxed(detail(Call).Library, Index + 1);
  {
    Locked Guard(Lock);
    Library &Entered = Called[Index];
    Entered.Calls.join(Self.Clock);
    if (Entered.FirstCaller == 0)
      Entered.FirstCaller = Self.Index + 1;
    Entered.HasSeveralCallers |= Entered.FirstCaller != Self.Index + 1;
  }
  tick(Self);
}

const char *OpaqueLibraries::findCalled(Cell Earlier, const Task &Self,
                                        ContextIndex Later) {
  Locked Guard(Lock);
  for (uint32_t Index = 0; Index < Called.size(); ++Index) {
    const Library &Each = Called[Index];
    bool IsBetweenCalls =
        Each.Calls.get(cell::slot(Earlier)) >= cell::epoch(Earlier) ||
        isBeneath(cell::where(Earlier), Index) || isBeneath(Later, Index);
    if ((Each.HasSeveralCallers && IsBetweenCalls) ||
        wasStartedBy(Self.Index, Index) ||
        wasStartedBy(originOf(Earlier).Thread, Index))
      return Each.Name;
  }
  return nullptr;
}

const char *OpaqueLibraries::findLoaded(ContextIndex Earlier,
                                        ContextIndex Later) {
  if (!loadAcquire(Everywhere))
    if (const char *Spinning = findLibrary(yields))
      noteHidesEverything(Spinning);
  if (const char *Name = loadAcquire(Everywhere))
    return Name;
  if (isInsideDlopen(Earlier) || isInsideDlopen(Later))
    return "the dynamic loader";
  return isInUnknownCode(Earlier) && isInUnknownCode(Later)
             ? findLibrary(hasAtomicInstructions)
             : nullptr;
}

} // namespace impact::rt
