#include "cli/LibcLayouts.h"

#include "platform/glibc/Allocator.h"
#include "platform/glibc/Primitives.h"
#include "platform/glibc/Streams.h"
#include "platform/glibc/Threads.h"
#include "support/Status.h"

#include <absl/strings/str_join.h>

#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <string_view>
#include <thread>
#include <vector>

namespace impact {
namespace {

namespace glibc = rt::glibc;

pthread_mutexattr_t mutexAttributes(int Type, int Protocol, int Robustness) {
  pthread_mutexattr_t Made;
  pthread_mutexattr_init(&Made);
  pthread_mutexattr_settype(&Made, Type);
  pthread_mutexattr_setprotocol(&Made, Protocol);
  pthread_mutexattr_setrobust(&Made, Robustness);
  return Made;
}

bool readsMutex(int Type, int Protocol, int Robustness) {
  pthread_mutexattr_t Attributes = mutexAttributes(Type, Protocol, Robustness);
  pthread_mutex_t Mutex;
  // A kind that this kernel lacks cannot be misread.
  if (pthread_mutex_init(&Mutex, &Attributes) != 0)
    return true;
  bool IsRobust = Robustness == PTHREAD_MUTEX_ROBUST;
  bool Holds = glibc::typeOf(&Mutex) == Type &&
               glibc::isRobust(&Mutex) == IsRobust && glibc::isFree(&Mutex) &&
               !glibc::isHeldBy(&Mutex, gettid());
  // Locking a mutex with a priority ceiling needs privileges.
  if (Protocol == PTHREAD_PRIO_PROTECT)
    return Holds;
  Holds &= !glibc::checksOwner(&Mutex) || pthread_mutex_unlock(&Mutex) == EPERM;

  pthread_mutex_lock(&Mutex);
  Holds &= !glibc::isFree(&Mutex) && glibc::looksLocked(&Mutex) &&
           glibc::ownerOf(&Mutex) == gettid();
  pthread_mutex_unlock(&Mutex);
  if (IsRobust) {
    std::thread(pthread_mutex_lock, &Mutex).join();
    Holds &= glibc::isFree(&Mutex);
    pthread_mutex_lock(&Mutex);
    Holds &= glibc::isHeldBy(&Mutex, gettid());
    pthread_mutex_unlock(&Mutex);
  }
  Holds &= glibc::isFree(&Mutex) && !glibc::isDestroyed(&Mutex);
  pthread_mutex_destroy(&Mutex);
  return Holds && glibc::isDestroyed(&Mutex);
}

bool readsMutexes() {
  bool Holds = true;
  for (int Type : {PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE,
                   PTHREAD_MUTEX_ERRORCHECK})
    for (int Protocol :
         {PTHREAD_PRIO_NONE, PTHREAD_PRIO_INHERIT, PTHREAD_PRIO_PROTECT})
      for (int Robustness : {PTHREAD_MUTEX_STALLED, PTHREAD_MUTEX_ROBUST})
        Holds &= readsMutex(Type, Protocol, Robustness);
  return Holds;
}

bool readsSpinLocks() {
  pthread_spinlock_t Lock = 0;
  pthread_spin_init(&Lock, PTHREAD_PROCESS_PRIVATE);
  bool Holds = glibc::isFree(&Lock);
  pthread_spin_lock(&Lock);
  Holds &= !glibc::isFree(&Lock);
  pthread_spin_unlock(&Lock);
  return Holds && glibc::isFree(&Lock);
}

bool readsReadWriteLock(int Kind) {
  pthread_rwlockattr_t Attributes;
  pthread_rwlockattr_init(&Attributes);
  pthread_rwlockattr_setkind_np(&Attributes, Kind);
  pthread_rwlock_t Lock;
  pthread_rwlock_init(&Lock, &Attributes);
  pthread_rwlock_wrlock(&Lock);
  bool Holds = !glibc::isFree(&Lock) && !glibc::admitsReader(&Lock) &&
               glibc::ownerOf(&Lock) == gettid();
  pthread_rwlock_unlock(&Lock);
  Holds &= glibc::isFree(&Lock) && glibc::admitsReader(&Lock);
  pthread_rwlock_rdlock(&Lock);
  Holds &= !glibc::isFree(&Lock) && glibc::admitsReader(&Lock) &&
           glibc::ownerOf(&Lock) == 0;

  // Now a writer waits. A second reader must be refused if and only if the
  // runtime expects that.
  std::thread Writer([&] {
    pthread_rwlock_wrlock(&Lock);
    pthread_rwlock_unlock(&Lock);
  });
  constexpr int MostMilliseconds = 10000;
  for (int Waited = 0; Waited < MostMilliseconds && !glibc::hasWriter(&Lock);
       ++Waited)
    usleep(1000);
  bool IsRefused = pthread_rwlock_tryrdlock(&Lock) != 0;
  Holds &= glibc::hasWriter(&Lock) &&
           IsRefused == glibc::prefersWriters(&Lock) &&
           IsRefused != glibc::admitsReader(&Lock);
  if (!IsRefused)
    pthread_rwlock_unlock(&Lock);
  pthread_rwlock_unlock(&Lock);
  Writer.join();
  return Holds;
}

bool readsReadWriteLocks() {
  return readsReadWriteLock(PTHREAD_RWLOCK_PREFER_READER_NP) &&
         readsReadWriteLock(PTHREAD_RWLOCK_PREFER_WRITER_NP) &&
         readsReadWriteLock(PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
}

bool readsOnceControls() {
  pthread_once_t Control = PTHREAD_ONCE_INIT;
  bool Holds = !glibc::isDone(&Control);
  pthread_once(&Control, [] {});
  return Holds && glibc::isDone(&Control);
}

/// Asks glibc by name, since the driver may have another allocator.
template <typename Function> Function *functionOfGlibc(const char *Name) {
  void *Library = dlopen("libc.so.6", RTLD_LAZY | RTLD_NOLOAD);
  return reinterpret_cast<Function *>(Library ? dlsym(Library, Name) : nullptr);
}

bool readsHeapBlocks() {
  auto *Allocate = functionOfGlibc<void *(size_t)>("__libc_malloc");
  auto *Free = functionOfGlibc<void(void *)>("__libc_free");
  auto *SizeOf = functionOfGlibc<size_t(void *)>("malloc_usable_size");
  if (!Allocate || !Free || !SizeOf)
    return false;
  bool Holds = true;
  // glibc gives the last one a mapping of its own.
  for (size_t Size : {1, 5000, 40 << 20})
    if (void *Block = Allocate(Size)) {
      Holds &= rt::usableSize(Block) == SizeOf(Block);
      Free(Block);
    }
  return Holds;
}

bool readsStreams() {
  int Descriptor = memfd_create("stream", MFD_CLOEXEC);
  FILE *Stream = fdopen(Descriptor, "w+");
  if (!Stream)
    return false;
  bool Holds = glibc::descriptorOf(Stream) == Descriptor &&
               !glibc::hasBufferedOutput(Stream);
  fputs("abc", Stream);
  Holds &= glibc::hasBufferedOutput(Stream);

  Holds &= fseek(Stream, 0, SEEK_SET) == 0 && fgetc(Stream) == 'a';
  auto Unread = glibc::bufferedInput(Stream);
  Holds &= std::string_view(Unread.begin(), Unread.size()) == "bc" &&
           !glibc::readsWithoutBuffer(Stream);
  ungetc('x', Stream);
  Holds &= glibc::readsWithoutBuffer(Stream);
  for (int Expected : {+'x', +'b', +'c', EOF})
    Holds &= fgetc(Stream) == Expected;
  Holds &= glibc::readsWithoutBuffer(Stream);
  fclose(Stream);
  return Holds;
}

bool readsOwnDescriptor() {
  pthread_attr_t Attributes;
  void *Stack = nullptr;
  size_t Size = 0;
  if (pthread_getattr_np(pthread_self(), &Attributes) != 0)
    return false;
  pthread_attr_getstack(&Attributes, &Stack, &Size);
  pthread_attr_destroy(&Attributes);
  uintptr_t End = rt::endOfOwnStack();
  bool Holds = rt::addressOf(__builtin_frame_address(0)) < End &&
               rt::addressOf(Stack) + Size - End <= rt::PageSize;

  ptrdiff_t Offset = rt::ExitWord::findOffset();
  // Not every kernel tells which word it will clear.
  const int *Cleared = nullptr;
  const int *Word = reinterpret_cast<const int *>(pthread_self()) + Offset;
  return Holds && Offset >= 0 && *Word == gettid() &&
         (prctl(PR_GET_TID_ADDRESS, &Cleared) != 0 || Cleared == Word);
}

bool readsThreadDescriptors() {
  bool Holds = false;
  std::thread([&] { Holds = readsOwnDescriptor(); }).join();
  return Holds;
}

bool readsSignalSets() {
  sigset_t Set;
  sigemptyset(&Set);
  sigaddset(&Set, SIGUSR1);
  // glibc keeps the first two real-time signals for itself.
  return rt::bitsOf(&Set) == uint64_t{1} << (SIGUSR1 - 1) &&
         rt::isRealTimeSignal(SIGRTMIN - 2) &&
         !rt::isRealTimeSignal(SIGRTMIN - 3);
}

} // namespace

absl::StatusOr<std::string> checkLibcLayouts() {
  constexpr std::pair<const char *, bool (*)()> Checks[] = {
      {"mutexes", readsMutexes},
      {"spin locks", readsSpinLocks},
      {"read-write locks", readsReadWriteLocks},
      {"pthread_once_t", readsOnceControls},
      {"heap blocks", readsHeapBlocks},
      {"streams", readsStreams},
      {"thread descriptors", readsThreadDescriptors},
      {"signal sets", readsSignalSets}};
  std::vector<std::string> Misread;
  for (auto [Objects, Check] : Checks)
    if (!Check())
      Misread.emplace_back(Objects);
  std::string Library = concat("glibc ", gnu_get_libc_version());
  if (!Misread.empty())
    return failure("the runtime would misread these in ", Library, ": ",
                   absl::StrJoin(Misread, ", "),
                   "; use a version of Impact that knows this C library");
  return concat(Library, " has the layouts that the runtime reads");
}

} // namespace impact
