#include "model/SyncObjects.h"

#include "platform/Memory.h"

namespace impact::rt {
namespace {

// Neighbouring addresses get neighbouring buckets, so a freed block is a short
// walk, and a small program touches few pages.
constexpr unsigned BucketBits = 20;

SyncObject **Buckets;
SyncObject *AllSyncObjects;
size_t SyncObjectCount;

IMPACT_INLINE SyncObject *&bucketOf(uintptr_t Address) {
  uintptr_t Line = Address >> SyncLineShift;
  return Buckets[(Line + (Line >> BucketBits) * 4099) % (1U << BucketBits)];
}

IMPACT_INLINE SyncObject *findInBucket(SyncObject *Object, uintptr_t Address) {
  while (Object && Object->Address != Address)
    Object = Object->NextInBucket;
  return Object;
}

IMPACT_NOINLINE SyncObject &addSyncObject(uintptr_t Address) {
  auto *Added = allocateZeroed<SyncObject>();
  Added->Address = Address;
  Added->Released.startIn(Added->FirstLanes);
  SyncObject *&Bucket = bucketOf(Address);
  Added->NextInBucket = loadAcquire(Bucket);
  do {
    if (SyncObject *Rival = findInBucket(Added->NextInBucket, Address)) {
      deallocate(Added, sizeof *Added);
      return *Rival;
    }
  } while (!compareExchange(Bucket, Added->NextInBucket, Added));
  while (!compareExchange(AllSyncObjects, Added->NextOfAll, Added)) {
  }
  fetchAdd(SyncObjectCount, 1);
  return *Added;
}

} // namespace

void startSyncObjects() {
  Buckets = static_cast<SyncObject **>(reserve(sizeof(void *) << BucketBits));
}

SyncObject *findSyncObject(uintptr_t Address) {
  return findInBucket(loadAcquire(bucketOf(Address)), Address);
}

SyncObject &syncObject(uintptr_t Address) {
  SyncObject *Found = findSyncObject(Address);
  return IMPACT_LIKELY(Found) ? *Found : addSyncObject(Address);
}

SyncObject *firstNeighbour(const SyncObject &Object) {
  return loadAcquire(bucketOf(Object.Address));
}

void resetSyncObject(SyncObject &Object) {
  Locked Guard(Object.Guard);
  Object.Contended = Object.Overlaps = false;
  storeRelaxed(Object.Width, 0);
  Object.Depth = Object.Readers = 0;
  Object.Holder = Object.Latest = {};
  Object.Released.clear();
  Object.Secondary.clear();
}

void resetSyncObjects(uintptr_t Start, size_t Size) {
  auto ResetIfInside = [&](SyncObject &Object) {
    if (Object.Address - Start < Size)
      resetSyncObject(Object);
  };
  if (Size >> SyncLineShift >= loadRelaxed(SyncObjectCount)) {
    for (SyncObject *Object = loadAcquire(AllSyncObjects); Object;
         Object = Object->NextOfAll)
      ResetIfInside(*Object);
    return;
  }
  for (uintptr_t Line = roundDown(Start, 1U << SyncLineShift);
       Line < Start + Size; Line += 1U << SyncLineShift)
    for (SyncObject *Object = loadAcquire(bucketOf(Line)); Object;
         Object = Object->NextInBucket)
      ResetIfInside(*Object);
}

void unlockAllSyncObjects() {
  for (SyncObject *Object = AllSyncObjects; Object;
       Object = Object->NextOfAll) {
    Object->Guard.unlock();
    Object->Waiters = nullptr;
    Object->Sleepers = 0;
  }
}

} // namespace impact::rt
