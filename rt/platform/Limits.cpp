#include "platform/Limits.h"

#include "platform/Fatal.h"
#include "platform/Memory.h"
#include "platform/System.h"

#include <cstdlib>
#include <sys/mman.h>
#include <sys/resource.h>

namespace impact::rt {
namespace {

uint64_t softLimit(int Resource) {
  rlimit Limit{Unlimited, Unlimited};
  systemCallOnAnyThread(SYS_getrlimit, Resource, &Limit);
  return Limit.rlim_cur;
}

/// The bytes that count towards RLIMIT_AS or RLIMIT_DATA; 0 if unknown.
uint64_t bytesInUse(int Resource) {
  constexpr int DataField = 5;
  char Line[256], *Next = Line;
  readSmallFile("/proc/self/statm", Line, sizeof Line);
  uint64_t Pages = 0;
  for (int Field = 0; Field <= (Resource == RLIMIT_AS ? 0 : DataField); ++Field)
    Pages = strtoul(Next, &Next, 10);
  return Pages * PageSize;
}

[[noreturn]] void giveUpForLimit(int Resource) {
  giveUp(Resource == RLIMIT_AS
             ? "the limit on address space (ulimit -v) leaves too little for "
               "Impact and the program together; raise or lift it"
             : "the limit on data size (ulimit -d) leaves too little for "
               "Impact and the program together; raise or lift it");
}

} // namespace

uint64_t addressSpaceLimit() {
  return min(softLimit(RLIMIT_AS), softLimit(RLIMIT_DATA));
}

void giveUpForAddressSpace() {
  if (addressSpaceLimit() == Unlimited)
    giveUp("cannot reserve address space; the machine is out of memory, or "
           "has vm.overcommit_memory=2 or too low a vm.max_map_count");
  giveUpForLimit(softLimit(RLIMIT_AS) <= softLimit(RLIMIT_DATA) ? RLIMIT_AS
                                                                : RLIMIT_DATA);
}

void giveUpIfRuntimeTookRoom(size_t Size, size_t Overhead) {
  // When the heap cannot grow in place, malloc maps at least this much.
  constexpr size_t Slack = size_t{2} << 20;
  constexpr int Resources[] = {RLIMIT_AS, RLIMIT_DATA};
  if (Size - Overhead >= addressSpaceLimit())
    return;
  for (int Resource : Resources) {
    uint64_t Limit = softLimit(Resource);
    if (Limit == Unlimited)
      continue;
    uint64_t Wanted = bytesInUse(Resource) + Size;
    if (Wanted + Slack > Limit &&
        Wanted - Overhead <= Limit + runtimeAddressSpace())
      giveUpForLimit(Resource);
  }
}

void giveUpIfRuntimeTookThread(size_t StackSize) {
  giveUpIfRuntimeTookRoom(StackSize);
  // glibc has one error number for a lack of memory and of threads. Try the
  // memory again to tell them apart.
  long Stack =
      systemCall(SYS_mmap, 0, max(StackSize, PageSize), PROT_READ | PROT_WRITE,
                 MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (Stack < 0)
    return;
  giveUp("the program could not start a thread or a process, and Impact's own "
         "count towards the same limit; raise ulimit -u or the container's "
         "limit on processes");
}

} // namespace impact::rt
