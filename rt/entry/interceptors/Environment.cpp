// An allocator may ask for a variable while the runtime looks up the C
// library's functions. So nothing here calls one.
#include "entry/interceptors/Environment.h"

#include "entry/interceptors/Interceptor.h"
#include "model/DriverLink.h"
#include "platform/x86/Debugger.h"

#include <sys/auxv.h>
#include <unistd.h>

namespace impact::rt {

/// Whether `Text` starts with `Name`, and goes on with `End`.
static bool startsWithName(const char *Text, const char *Name, char End) {
  for (; *Name; ++Name, ++Text)
    if (*Text != *Name)
      return false;
  return *Text == End;
}

char **findVariable(char **Environment, const char *Name) {
  for (; Environment && *Environment && *Name; ++Environment)
    if (startsWithName(*Environment, Name, '='))
      return Environment;
  return nullptr;
}

char *valueOfVariable(char **Entry) {
  if (!Entry)
    return nullptr;
  char *Text = *Entry;
  while (*Text++ != '=') {
  }
  return Text;
}

static void noteVariable(const char *Name) {
  const SharedArray<char> &Known = Driver.Variables;
  for (uint32_t Index = 0; Index < Known.size(); ++Index)
    if ((Index == 0 || Known[Index - 1] == 0) &&
        startsWithName(&Known[Index], Name, 0))
      return;
  size_t Size = 0;
  while (loadRelaxed(Name[Size++])) {
  }
  if (char *Copy = Known.claim(Size))
    while (Size-- > 0)
      storeRelaxed(Copy[Size], Name[Size]);
}

static char *askForVariable(const char *Name, uintptr_t Caller) {
  if (Driver.Variables.capacity() > 0 && !isRuntimeCode(Caller))
    noteVariable(Name);
  return valueOfVariable(findVariable(environ, Name));
}

} // namespace impact::rt

IMPACT_REPLACEMENT(char *, getenv, const char *Name) {
  return impact::rt::askForVariable(Name, IMPACT_CALLER);
}

IMPACT_REPLACEMENT(char *, secure_getenv, const char *Name) {
  return getauxval(AT_SECURE) ? nullptr
                              : impact::rt::askForVariable(Name, IMPACT_CALLER);
}
