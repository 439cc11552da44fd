#include "model/SyncObjects.h"

#include "platform/Memory.h"

namespace impact::rt {
namespace {

IMPACT_INLINE SyncObject *findInBucket(SyncObject *Object, uintptr_t Address) {
  while (Object && Object->Address != Address)
    Object = Object->NextInBucket;
  return Object;
}

void resetSyncObject(SyncObject &Object) {
  Locked Guard(Object.Guard);
  Object.Extent.Overlaps = false;
  storeRelaxed(Object.Extent.Width, 0);
  Object.Lock = {};
  Object.Latest = {};
  Object.SequenceHeads = 0;
  Object.Summary.withdraw();
  Object.History = {};
  Object.Clocks.Main.clear();
  Object.Clocks.Secondary.clear();
}

} // namespace

constinit SyncObjectTable SyncObjects;

void SyncObjectTable::start() {
  Buckets = static_cast<SyncObject **>(reserve(sizeof(void *) << BucketBits));
  PagesInUse = static_cast<uint8_t *>(reserve(size_t{1} << BucketBits));
  Stripes = static_cast<Stripe *>(reserve(StripeCount * sizeof(Stripe)));
}

// Neighbouring addresses get neighbouring buckets. So a freed block is a short
// walk, and a small program touches few pages.
IMPACT_INLINE size_t SyncObjectTable::foldIndex(uintptr_t Number) {
  return (Number + (Number >> BucketBits) * 4099) % (1U << BucketBits);
}

IMPACT_INLINE SyncObject *&SyncObjectTable::bucketOf(uintptr_t Address) const {
  return Buckets[foldIndex(Address >> LineShift)];
}

IMPACT_INLINE uint8_t &SyncObjectTable::isPageInUse(uintptr_t Address) const {
  return PagesInUse[foldIndex(Address / PageSize)];
}

IMPACT_NOINLINE SyncObject &SyncObjectTable::add(uintptr_t Address) {
  storeRelaxed(isPageInUse(Address), 1);
  auto *Added = allocateZeroed<SyncObject>();
  Added->Address = Address;
  Added->Clocks.Main.startIn(Added->Clocks.FirstLanes);
  SyncObject *&Bucket = bucketOf(Address);
  Added->NextInBucket = loadAcquire(Bucket);
  do {
    // Another thread may have added the same address meanwhile.
    if (SyncObject *Earlier = findInBucket(Added->NextInBucket, Address)) {
      deallocate(Added, sizeof *Added);
      return *Earlier;
    }
  } while (!compareExchange(Bucket, Added->NextInBucket, Added));
  while (!compareExchange(All, Added->NextOfAll, Added)) {
  }
  fetchAdd(Count, 1);
  return *Added;
}

SyncObject *SyncObjectTable::find(uintptr_t Address) const {
  return findInBucket(loadAcquire(bucketOf(Address)), Address);
}

const SyncObject *SyncObjectTable::findOverlapping(uintptr_t Start,
                                                   size_t Size) const {
  const SyncObject *Object = loadAcquire(bucketOf(Start));
  while (Object && Object->Address - Start >= Size &&
         Start - Object->Address >= loadRelaxed(Object->Extent.Width))
    Object = Object->NextInBucket;
  return Object;
}

SyncObject &SyncObjectTable::findOrAdd(uintptr_t Address) {
  SyncObject *Found = find(Address);
  return IMPACT_LIKELY(Found) ? *Found : add(Address);
}

SyncObject *SyncObjectTable::firstNeighbour(const SyncObject &Object) const {
  return loadAcquire(bucketOf(Object.Address));
}

SpinLock &SyncObjectTable::overlapLock(const SyncObject &Object) {
  return Stripes[(Object.Address >> LineShift) % StripeCount].Lock;
}

template <typename Function>
void SyncObjectTable::forEachIn(uintptr_t Start, size_t Size, Function Visit) {
  auto VisitIfInside = [&](SyncObject &Object) {
    if (Object.Address - Start < Size)
      Visit(Object);
  };
  // Walk all the objects or all the pages of the range, whichever are fewer.
  if (Size / PageSize >= loadRelaxed(Count)) {
    for (SyncObject *Object = loadAcquire(All); Object;
         Object = Object->NextOfAll)
      VisitIfInside(*Object);
    return;
  }
  uintptr_t Line = roundDown(Start, 1U << LineShift), End = Start + Size;
  while (Line < End) {
    uintptr_t PageEnd = min(roundDown(Line, PageSize) + PageSize, End);
    if (loadRelaxed(isPageInUse(Line)))
      for (; Line < PageEnd; Line += 1U << LineShift)
        for (SyncObject *Object = loadAcquire(bucketOf(Line)); Object;
             Object = Object->NextInBucket)
          VisitIfInside(*Object);
    Line = PageEnd;
  }
}

void SyncObjectTable::reset(uintptr_t Start, size_t Size) {
  forEachIn(Start, Size, [](SyncObject &Object) { resetSyncObject(Object); });
}

void SyncObjectTable::forgetStores(uintptr_t Start, size_t Size) {
  // An atomic that begins before the range may reach into it.
  constexpr uintptr_t Widest = 16;
  uintptr_t First = roundDown(Start, Widest);
  forEachIn(First, Size + (Start - First), [&](SyncObject &Object) {
    if (Object.Address + Object.Extent.Width > Start)
      Object.History.Newest = 0;
  });
}

void SyncObjectTable::forked() {
  for (SyncObject *Object = All; Object; Object = Object->NextOfAll) {
    Object->Guard.reset();
    Object->Queue = {};
    // As in glibc, the child starts an unfinished initialisation again.
    if (exchange(Object->OnceLock, 0))
      Object->Lock = {};
    Object->Lock.WasHeldAtFork = Object->Lock.Depth || Object->Lock.Readers;
    Object->Lock.QueuedWriters = 0;
  }
  for (size_t Index = 0; Index < StripeCount; ++Index)
    Stripes[Index].Lock.reset();
}

} // namespace impact::rt
