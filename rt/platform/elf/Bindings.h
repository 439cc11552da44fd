// Changes what the dynamic loader binds a library's function to.
#ifndef IMPACT_RT_PLATFORM_ELF_BINDINGS_H
#define IMPACT_RT_PLATFORM_ELF_BINDINGS_H

namespace impact::rt {

/// Whether the shared library that holds `Address` exports that name.
bool libraryDefines(const void *Address, const char *Name);

/// Sends all calls of the shared library function `Name` to `Target`, those of
/// libraries opened later too. Does nothing unless the name now leads to the
/// library that holds `Address`. Only while there is one thread.
void rebind(const void *Address, const char *Name, const void *Target);

} // namespace impact::rt

#endif
