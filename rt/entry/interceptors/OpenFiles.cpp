#include "entry/interceptors/OpenFiles.h"

#include "engine/serial/InputLog.h"
#include "impact/format/Hash.h"
#include "platform/System.h"

#include <cstdlib>
#include <cstring>
#include <sys/stat.h>
#include <unistd.h>

namespace impact::rt {
namespace {

constexpr unsigned KnownDescriptors = 1 << 16;
constexpr uint32_t FirstChannel = 0x1010, ChannelCount = 1 << 16;

constinit struct {
  uint32_t ChannelsMade;
  /// No descriptor from this one on has ever had a record.
  unsigned End;
  OpenFile Records[KnownDescriptors];
} OpenFiles{};

void recordFile(int Descriptor, const OpenFile &File) {
  auto Number = static_cast<unsigned>(Descriptor);
  if (Number >= KnownDescriptors)
    return;
  OpenFiles.Records[Number] = File;
  storeMax(OpenFiles.End, Number + 1);
}

/// What the kernel can tell; nothing if the descriptor is not open.
OpenFile describeFile(int Descriptor) {
  struct stat Status {};
  if (systemCall(SYS_fstat, Descriptor, &Status) != 0)
    return {};
  mode_t Mode = Status.st_mode;
  constexpr dev_t Null = 0x103, Zero = 0x105, Full = 0x107;
  dev_t Device = S_ISCHR(Mode) ? Status.st_rdev : 0;
  bool IsStored = S_ISREG(Mode) || S_ISDIR(Mode) || S_ISBLK(Mode) ||
                  Device == Null || Device == Zero || Device == Full;
  return {.Inode = format::combine(Status.st_dev, Status.st_ino) | 1,
          .Kind = S_ISFIFO(Mode)   ? FileKind::Pipe
                  : S_ISSOCK(Mode) ? FileKind::Socket
                  : IsStored       ? FileKind::Stored
                                   : FileKind::Other};
}

void forEachDescriptor(FunctionRef<void(int)> Visit) {
  forEachRecord({0, KnownDescriptors}, Visit);
}

} // namespace

OpenFile recordedFile(int Descriptor) {
  return static_cast<unsigned>(Descriptor) < KnownDescriptors
             ? OpenFiles.Records[Descriptor]
             : OpenFile{};
}

OpenFile examineFile(int Descriptor) {
  OpenFile Found = describeFile(Descriptor);
  if (OpenFile Known = recordedFile(Descriptor); Known.Inode == Found.Inode)
    return Known;
  if (Found.Kind == FileKind::Pipe || Found.Kind == FileKind::Socket) {
    // The standard streams, and copies of them, lead to whoever started the
    // program.
    if (Descriptor > STDERR_FILENO) {
      Found.Peers = Reach::Either;
      for (int Standard = 0; Standard <= STDERR_FILENO; ++Standard)
        examineFile(Standard);
    }
    // It may be a copy that came through a socket, or by an unseen dup.
    forEachDescriptor([&](int Other) {
      if (recordedFile(Other).Inode == Found.Inode)
        Found = recordedFile(Other);
    });
  }
  recordFile(Descriptor, Found);
  return Found;
}

void updateFile(int Descriptor, FunctionRef<void(OpenFile &)> Change) {
  OpenFile Before = examineFile(Descriptor);
  updateFiles([&](OpenFile &File) {
    if (File.Inode == Before.Inode && File.Channel == Before.Channel)
      Change(File);
  });
}

void updateFiles(FunctionRef<void(OpenFile &)> Change) {
  forEachDescriptor([&](int Each) { Change(OpenFiles.Records[Each]); });
}

void shareFilesWithChild() {
  // In native mode other threads may be changing the records.
  if (!Inputs.isOn())
    return;
  updateFiles([](OpenFile &File) {
    if (File.Kind == FileKind::Pipe || File.Kind == FileKind::Socket)
      File.IsShared = true;
  });
}

void forEachRecord(DescriptorRange Range, FunctionRef<void(int)> Visit) {
  for (unsigned Each = Range.First;
       Each <= Range.Last && Each < loadRelaxed(OpenFiles.End); ++Each)
    if (OpenFiles.Records[Each].Inode != 0)
      Visit(static_cast<int>(Each));
}

int noteNewFile(int Descriptor, Reach Peers) {
  return noteNewFile(Descriptor, OpenFile{.Peers = Peers});
}

int noteNewFile(int Descriptor, const OpenFile &Description) {
  if (Descriptor < 0)
    return Descriptor;
  OpenFile File = Description, Found = describeFile(Descriptor);
  File.Inode = Found.Inode;
  File.Kind = Found.Kind;
  if (File.Peers == Reach::Inside)
    File.Channel =
        FirstChannel + fetchAdd(OpenFiles.ChannelsMade, 1) % ChannelCount;
  recordFile(Descriptor, File);
  return Descriptor;
}

void noteNewPair(int One, int Other) {
  OpenFile File = recordedFile(noteNewFile(One, Reach::Inside));
  File.Inode = describeFile(Other).Inode;
  recordFile(Other, File.Channel != 0 ? File : OpenFile{});
}

int noteCopy(int Original, int Copy) {
  recordFile(Copy, recordedFile(Original));
  return Copy;
}

void forgetFiles(DescriptorRange Range) {
  forEachRecord(Range, [](int Each) { OpenFiles.Records[Each] = {}; });
}

long readKernelField(const char *Path, const char *Field, long Otherwise) {
  char Text[512];
  readSmallFile(Path, Text, sizeof Text);
  const char *Found = strstr(Text, Field);
  return Found ? strtol(Found + strlen(Field), nullptr, 10) : Otherwise;
}

} // namespace impact::rt
