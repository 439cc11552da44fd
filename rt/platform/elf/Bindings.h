// Changes what the dynamic loader binds a library's function to.
#ifndef IMPACT_RT_PLATFORM_ELF_BINDINGS_H
#define IMPACT_RT_PLATFORM_ELF_BINDINGS_H

#include "platform/Span.h"
#include "platform/Vector.h"

#include <link.h>

namespace impact::rt {

/// Whether any shared library exports that name.
bool isExported(const char *Name);

/// Whether the shared library that holds `Address` exports that name.
bool libraryDefines(const void *Address, const char *Name);

/// The loaded segment of a shared library that holds `Address`, or nothing.
Span<const char> segmentHolding(const void *Address);

/// Sends all calls of the shared library function `Name` to `Target`, those of
/// libraries opened later too. Does nothing unless the name now leads to the
/// library that holds `Address`. Only while there is one thread.
void rebind(const void *Address, const char *Name, const void *Target);

/// Overwrites each pointer to `Function` in the data of the shared library that
/// holds it. Does nothing for null. Only while there is one thread.
void replaceOwnPointers(const void *Function, const void *Replacement);

/// A function that one file calls in another, by way of a slot in its own
/// table.
struct Import {
  uintptr_t Slot;
  const void *Target;
};
void listImports(const dl_phdr_info &File, const dl_phdr_info &Library,
                 Vector<Import> &Out);
void redirectImport(const dl_phdr_info &File, const Import &Called,
                    const void *Replacement);

} // namespace impact::rt

#endif
