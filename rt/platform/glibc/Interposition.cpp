#include "platform/glibc/Interposition.h"

#include "platform/Fatal.h"
#include "platform/System.h"

#include <dlfcn.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" impact::rt::RealFunction<void> __start_impact_reals[],
    __stop_impact_reals[];
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {

/// It calls nothing, since the string functions are among those to be found.
static bool hasPrefix(const char *Name, const char *Prefix) {
  for (; *Prefix; ++Name, ++Prefix)
    if (*Name != *Prefix)
      return false;
  return true;
}

/// Before glibc 2.36, dlsym gives the oldest of several versions.
static const char *currentVersion(const char *Name) {
  static constexpr const char *Versions[][2] = {
      {"pthread_cond_", "GLIBC_2.3.2"},    {"pthread_kill", "GLIBC_2.34"},
      {"quick_exit", "GLIBC_2.24"},        {"realpath", "GLIBC_2.3"},
      {"posix_spawn", "GLIBC_2.15"},       {"timer_", "GLIBC_2.3.3"},
      {"sched_getaffinity", "GLIBC_2.3.4"}};
  for (const auto &[Prefix, Version] : Versions)
    if (hasPrefix(Name, Prefix))
      return Version;
  return nullptr;
}

void *findRealFunction(const char *Name) {
  const char *Version = currentVersion(Name);
  void *Found = Version ? dlvsym(RTLD_NEXT, Name, Version) : nullptr;
  Found = Found ? Found : dlsym(RTLD_NEXT, Name);
  // Clear the error, so that the program's own dlerror() does not return it.
  if (!Found)
    dlerror();
  return Found;
}

void findRealFunctions() {
  if (!dlsym(RTLD_NEXT, "pthread_create"))
    giveUp("the program was linked with -static, which hides the C library "
           "from Impact; link it dynamically");
  // C++ names last: they are the ones that may be missing.
  for (int Round = 0; Round < 2; ++Round)
    for (auto *Real = __start_impact_reals; Real != __stop_impact_reals; ++Real)
      if (!Real->Address && (Real->Name[0] == '_') == Round)
        Real->Address = findRealFunction(Real->Name);
  RealClock =
      reinterpret_cast<decltype(RealClock)>(dlsym(RTLD_NEXT, "clock_gettime"));
}

} // namespace impact::rt
