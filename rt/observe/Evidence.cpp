#include "observe/Evidence.h"

#include "platform/Memory.h"
#include "platform/System.h"

#include <cstring>
#include <sys/mman.h>

namespace impact::rt {

format::ChannelMemory *Evidence;
bool Driven, Searching;

void attachEvidence(int Descriptor) {
  long Start =
      systemCall(SYS_mmap, 0, format::ChannelBytes, PROT_READ | PROT_WRITE,
                 MAP_SHARED | MAP_NORESERVE, Descriptor, 0);
  auto *Channel = reinterpret_cast<format::ChannelMemory *>(Start);
  if (Start < 0 || Channel->Magic != format::ChannelMagic)
    return;
  systemCall(SYS_close, Descriptor);
  // Another process under the same launcher is the run already.
  if (uint32_t Nobody = 0;
      !compareExchange(Channel->Attached, Nobody, format::ChannelVersion))
    return;
  if (Channel->Version != format::ChannelVersion)
    exitProcess(2);
  systemCall(SYS_madvise, Start, format::ChannelBytes, MADV_DONTDUMP);
  Evidence = Channel;
  Driven = Searching = true;
}

void keepEvidencePrivate() {
  Evidence =
      static_cast<format::ChannelMemory *>(reserve(format::ChannelBytes));
}

void detachEvidence() {
  Searching = false;
  if (!exchange(Driven, false))
    return;
  const format::ChannelMemory &Shared = *Evidence;
  keepEvidencePrivate();
  // The parent goes on adding, but never changes what the child refers to.
#define IMPACT_COPY(Name)                                                      \
  Evidence->Name##Count = loadAcquire(Shared.Name##Count);                     \
  memcpy(Evidence->Name, Shared.Name,                                          \
         Evidence->Name##Count * sizeof *Shared.Name)
  IMPACT_COPY(Contexts);
  IMPACT_COPY(Threads);
  IMPACT_COPY(Text);
#undef IMPACT_COPY
}

uint32_t storeText(const char *Text) {
  size_t Size = strlen(Text) + 1;
  char *Copy = claim(Evidence->Text, Evidence->TextCount, Size);
  if (!Copy)
    return 0;
  memcpy(Copy, Text, Size);
  return Copy - Evidence->Text;
}

void setRunFlag(uint32_t Flag, bool On) {
  if (On)
    __atomic_fetch_or(&Evidence->Run.Flags, Flag, __ATOMIC_RELAXED);
  else
    __atomic_fetch_and(&Evidence->Run.Flags, ~Flag, __ATOMIC_RELAXED);
}

} // namespace impact::rt
