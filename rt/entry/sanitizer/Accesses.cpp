// The accesses that a program or a library announces by ThreadSanitizer's
// calls.
#include "entry/hooks/Watch.h"
#include "entry/interceptors/Interceptor.h"
#include "model/Annotated.h"

#include <cstring>

namespace impact::rt {
namespace {

void checkAnnounced(Action What, const void *Start, size_t Size) {
  if (ShadowMemory.KeepsCells && Size > 0)
    checkLibraryAccess(What, addressOf(Start), Size, /*Caller=*/0);
}

void setObjectType(const void *Object, const ObjectType *Type) {
  if (Task *Self = enterRuntime()) {
    BusyScope Busy(*Self);
    Annotated.setType(addressOf(Object), Type);
  }
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

#define IMPACT_SIZED_ACCESS(Name, What, Size)                                  \
  IMPACT_REPLACEMENT(void, Name, void *Start) {                                \
    checkAnnounced(Action::What, Start, Size);                                 \
  }
#define IMPACT_SIZED_ACCESSES(Verb, What, Size)                                \
  IMPACT_SIZED_ACCESS(__tsan_##Verb##Size, What, Size)                         \
  IMPACT_SIZED_ACCESS(__tsan_##Verb##Size##_pc, What, Size)                    \
  IMPACT_SIZED_ACCESS(__tsan_unaligned_##Verb##Size, What, Size)
#define IMPACT_RANGE_ACCESS(Name, What)                                        \
  IMPACT_REPLACEMENT(void, Name, void *Start, size_t Size) {                   \
    checkAnnounced(Action::What, Start, Size);                                 \
  }
// A library's object stands for all that it owns, as its first byte.
#define IMPACT_ANNOUNCED_ACCESSES(Verb, What)                                  \
  IMPACT_SIZED_ACCESSES(Verb, What, 1)                                         \
  IMPACT_SIZED_ACCESSES(Verb, What, 2)                                         \
  IMPACT_SIZED_ACCESSES(Verb, What, 4)                                         \
  IMPACT_SIZED_ACCESSES(Verb, What, 8)                                         \
  IMPACT_SIZED_ACCESSES(Verb, What, 16)                                        \
  IMPACT_RANGE_ACCESS(__tsan_##Verb##_range, What)                             \
  IMPACT_RANGE_ACCESS(__tsan_##Verb##_range_pc, What)                          \
  IMPACT_REPLACEMENT(void, __tsan_external_##Verb, void *Object, void *,       \
                     const ObjectType *Type) {                                 \
    setObjectType(Object, Type);                                               \
    checkAnnounced(Action::What, Object, 1);                                   \
  }
IMPACT_ANNOUNCED_ACCESSES(read, Read)
IMPACT_ANNOUNCED_ACCESSES(write, Write)

IMPACT_REPLACEMENT(ObjectType *, __tsan_external_register_tag,
                   const char *Name) {
  auto *Type = allocateZeroed<ObjectType>();
  Type->Name = Annotated.keep(Name ? Name : "library's object");
  return Type;
}

IMPACT_REPLACEMENT(void, __tsan_external_register_header, ObjectType *Type,
                   const char *Header) {
  Type->Header = Annotated.keep(Header);
}

IMPACT_REPLACEMENT(void, __tsan_external_assign_tag, void *Object,
                   const ObjectType *Type) {
  setObjectType(Object, Type);
}

#define IMPACT_UNALIGNED(Bits)                                                 \
  IMPACT_REPLACEMENT(uint##Bits##_t, __sanitizer_unaligned_load##Bits,         \
                     const void *Start) {                                      \
    uint##Bits##_t Value = 0;                                                  \
    checkAnnounced(Action::Read, Start, sizeof Value);                         \
    memcpy(&Value, Start, sizeof Value);                                       \
    return Value;                                                              \
  }                                                                            \
  IMPACT_REPLACEMENT(void, __sanitizer_unaligned_store##Bits, void *Start,     \
                     uint##Bits##_t Value) {                                   \
    checkAnnounced(Action::Write, Start, sizeof Value);                        \
    memcpy(Start, &Value, sizeof Value);                                       \
  }
IMPACT_UNALIGNED(16)
IMPACT_UNALIGNED(32)
IMPACT_UNALIGNED(64)
