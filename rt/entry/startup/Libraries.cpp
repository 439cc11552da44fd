#include "entry/startup/Libraries.h"

#include "engine/Events.h"
#include "observe/detect/OpaqueLibraries.h"
#include "platform/Owned.h"
#include "platform/elf/Bindings.h"
#include "platform/elf/LoadedFile.h"
#include "platform/x86/Detours.h"

namespace impact::rt {
namespace {

void enterLibrary(uint32_t Index, DetourRegisters &) {
  Task *Self = CurrentTask && Settings.TracksOrder ? enterRuntime() : nullptr;
  if (!Self)
    return;
  BusyScope Busy(*Self);
  Opaque.noteCall(*Self, Index);
  refreshFastStamp(*Self);
}

/// An uninstrumented library.
struct Prebuilt {
  dl_phdr_info File;
  bool IsSurveyed;
  /// The library itself or one that it needs, if that has atomics; else null.
  const char *WithAtomics;
  /// 1 + its index among the opaque libraries, once it has one.
  uint32_t Number;
};

const char *findAtomics(Prebuilt &Library, Vector<Prebuilt> &All) {
  if (exchange(Library.IsSurveyed, true))
    return Library.WithAtomics;
  if (hasAtomicInstructions(Library.File))
    return Library.WithAtomics = nameOf(Library.File);
  for (Prebuilt &Other : All)
    if (!Library.WithAtomics && &Other != &Library &&
        namesSymbol(Library.File, nameOf(Other.File)))
      Library.WithAtomics = findAtomics(Other, All);
  return Library.WithAtomics;
}

void watchCalls(const dl_phdr_info &File, Prebuilt &Library,
                Vector<Prebuilt> &All) {
  OwnedVector<Import> Imports;
  listImports(File, Library.File, Imports);
  Detours Near;
  if (Imports.empty() || Opaque.isFull() || !findAtomics(Library, All) ||
      !Near.start(Imports[0].Target, Imports.size(), enterLibrary))
    return;
  if (Library.Number == 0)
    Library.Number = Opaque.add(Library.WithAtomics) + 1;
  for (const Import &Each : Imports)
    redirectImport(File, Each,
                   Near.callBefore(Each.Target, Library.Number - 1));
  Near.finish();
}

} // namespace

void watchOpaqueLibraries() {
  OwnedVector<Prebuilt> All;
  OwnedVector<dl_phdr_info> Instrumented;
  bool AnyYields = false;
  forEachLoadedFile([&](const dl_phdr_info &File) {
    if (isUninstrumented(File)) {
      All.push({File});
      AnyYields |= yields(File);
    } else if (!isSystemLibrary(File)) {
      Instrumented.push(File);
    }
  });
  // That library may order any race, so the calls would add nothing.
  if (AnyYields)
    return;
  for (const dl_phdr_info &File : Instrumented)
    for (Prebuilt &Library : All)
      watchCalls(File, Library, All);
}

void yieldAtPauses() {
  forEachLoadedFile([](const dl_phdr_info &File) {
    if (!isUninstrumented(File) || yields(File))
      return;
    OwnedVector<CodeRange> Moves;
    findRoomForJumps(File, "\xf3\x90", Moves);
    auto Yield = [](uint32_t, DetourRegisters &) { engine().allowSwitch(); };
    replaceInstructions(Moves, Yield);
  });
}

} // namespace impact::rt
