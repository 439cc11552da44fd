#include "observe/report/LibraryRaces.h"

#include "model/Contexts.h"
#include "model/Modules.h"
#include "observe/report/Describe.h"
#include "observe/report/SuppressionList.h"

#include <dlfcn.h>

namespace impact::rt {
namespace {

struct LibraryRace {
  const char *Function;
  /// The function must be among so many of the innermost frames.
  unsigned Frames;
  bool OnlyStandardStreams;
};

constexpr LibraryRace LibraryRaces[] = {
    // libstdc++ fills a cache without a lock. std::regex calls this function.
    {"^std::ctype::narrow$", 1, false},
    // libstdc++'s atomic<shared_ptr> unlocks with a relaxed operation.
    {"^std::_Sp_atomic::", 2, false},
    // libstdc++'s pool allocator looks at the environment without a lock.
    {"^__gnu_cxx::__pool_alloc::*allocate$", 3, false},
    // libc++ sets a stream's width and fill in each insertion.
    {"^std::*ios_base::width$", 1, true},
    {"^std::*basic_ios::fill$", 2, true},
};

bool isWithin(const LibraryRace &Known, ContextIndex Where) {
  for (unsigned Seen = 0; Where != 0 && Seen < Known.Frames;
       Where = context(Where).Parent) {
    if (!detail(Where).Site)
      continue;
    if (matchesWildcards(Known.Function, functionName(Where)))
      return true;
    ++Seen;
  }
  return false;
}

/// A variable of uninstrumented code, as std::cout is.
bool isLibraryVariable(uintptr_t Object) {
  Dl_info Found{};
  return !findGlobal(Object).Name &&
         dladdr(reinterpret_cast<void *>(Object), &Found);
}

} // namespace

bool isLibraryRace(const Vector<EventOrigin> &Parties, uintptr_t Object) {
  for (const LibraryRace &Known : LibraryRaces) {
    bool Matches = !Parties.empty();
    for (const EventOrigin &Party : Parties)
      Matches = Matches && isWithin(Known, Party.Where);
    if (Matches && (!Known.OnlyStandardStreams || isLibraryVariable(Object)))
      return true;
  }
  return false;
}

bool isLibraryTeardown(format::FindingKind Kind,
                       const Vector<EventOrigin> &Parties) {
  if (Kind != format::FindingKind::DataRace &&
      Kind != format::FindingKind::UseAfterFree)
    return false;
  bool Wakes = false, EndsThread = false;
  for (const EventOrigin &Party : Parties) {
    Wakes |= !detail(Party.Where).Site &&
             matchesWildcards("^boost::fibers::", calleeName(Party.Where));
    EndsThread |= userFrame(Party.Where) == 0;
  }
  return Wakes && EndsThread;
}

} // namespace impact::rt
