#include "observe/detect/DescriptorRaces.h"

#include "impact/format/Hash.h"
#include "observe/Observers.h"

#include <fcntl.h>
#include <sys/stat.h>

namespace impact::rt {
namespace {

constexpr unsigned CheckedDescriptors = 1 << 16;

constinit struct {
  unsigned InUse;
  DescriptorRecord Records[CheckedDescriptors];
} Descriptors{};

uint64_t fileBehind(int Descriptor) {
  struct stat Status {};
  return systemCall(SYS_fstat, Descriptor, &Status) == 0
             ? format::combine(Status.st_dev, Status.st_ino) | 1
             : 0;
}

} // namespace

DescriptorRecord *descriptorRecord(int Descriptor) {
  auto Number = static_cast<unsigned>(Descriptor);
  if (Number >= CheckedDescriptors)
    return nullptr;
  storeMax(Descriptors.InUse, Number + 1);
  return &Descriptors.Records[Number];
}

const DescriptorRecord *descriptorAt(uintptr_t Address) {
  size_t Number =
      (Address - addressOf(Descriptors.Records)) / sizeof(DescriptorRecord);
  return Number < CheckedDescriptors ? &Descriptors.Records[Number] : nullptr;
}

unsigned descriptorsInUse() { return loadRelaxed(Descriptors.InUse); }

int DescriptorRecord::number() const {
  return static_cast<int>(this - Descriptors.Records);
}

void DescriptorRecord::noteOpened(Task &Self) {
  Opened = {Self.Index, Self.contextFor(Action::Write)};
  storeRelaxed(Close, 0);
  storeRelaxed(ClosingFile, 0);
  clearShadow(address(), 1);
  if (!Self.IgnoredAccesses && !detail(Opened.Where).IsIgnored)
    checkAccess(Self, {address(), 1, Opened.Where, cell::Write | cell::Plain});
}

void DescriptorRecord::noteClosed(const Task &Self, ContextIndex Where) {
  storeRelaxed(Close,
               Where ? stampOf(Self) | Cell{Where} << cell::ContextShift : 0);
  storeRelaxed(ClosingFile, fileBehind(number()));
  clearShadow(address(), 1);
}

void DescriptorRecord::checkWhileClosing(Task &Self) const {
  // The real close may be over, and the number open again for another file.
  if (loadRelaxed(ClosingFile) == fileBehind(number()))
    checkAgainstClose(Self, Action::Read, loadRelaxed(Close));
}

void DescriptorRecord::checkFailure(Task &Self, Action What,
                                    Cell Earlier) const {
  // EBADF also means that a file is open, but not for this kind of call.
  if (systemCall(SYS_fcntl, number(), F_GETFD) >= 0)
    return;
  // This use has nothing to do with the next file that gets the number.
  clearShadow(address(), 1);
  checkAgainstClose(Self, What, Earlier);
}

void DescriptorRecord::checkAgainstClose(Task &Self, Action What,
                                         Cell Earlier) const {
  if (ContextIndex Where = Self.contextFor(What);
      !happensBefore(Earlier, Self) && !Self.IgnoredAccesses &&
      !detail(Where).IsIgnored)
    observer<RaceDetector>().noteRace(Self, {address(), 1, Where, 0}, Earlier);
}

} // namespace impact::rt
