// What the runtime knows of the open file behind each descriptor.
//
// A descriptor can be closed, and its number used again, without any
// interceptor seeing it. So a record names the file's inode, and counts only
// while the kernel agrees.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_OPENFILES_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_OPENFILES_H

#include "platform/FunctionRef.h"

namespace impact::rt {

enum class FileKind : uint8_t {
  /// A regular file, a folder, a disk or the likes of /dev/null, on which no
  /// call waits for another.
  Stored,
  Pipe,
  Socket,
  /// A device, an eventfd, a timerfd and the like.
  Other,
};

/// Where a file's other end is. Inside means within this process. In serial
/// mode, a socket goes from Either to Inside once its peer is known.
enum class Reach : uint8_t { Unknown, Either, Inside };

struct OpenFile {
  /// A hash of the device and the inode; 0 if there is no record. Linux gives
  /// all eventfds, timerfds and epoll sets one inode, so only `Channel` tells
  /// those apart.
  uint64_t Inode;
  /// See Descriptors.h. 0 if unknown.
  uint32_t Channel;
  /// For a stream on a pipe: the bytes in it when it last had a free page.
  uint32_t LastPageStart;
  FileKind Kind;
  Reach Peers;
  /// The program has asked for a lock, which closing the file gives up.
  bool HasLock;
  bool IsTimer, IsEpollSet;
  /// It comes from socket() or accept(), and so does its peer.
  bool IsNetworkSocket;
  /// A pipe or a pair of sockets that a child process may have too.
  bool IsShared;
  /// For LivePipes.h: the process has sent bytes to this end; and the real file
  /// no longer keeps up with the saved run.
  bool HasOwnBytes, HasStalled;

  /// Whether closing it may mean something to another task.
  bool mayLinkTasks() const { return Peers != Reach::Unknown || HasLock; }
};

/// The numbers from `First` to `Last`, as close_range takes them.
struct DescriptorRange {
  unsigned First, Last;

  bool contains(int Descriptor) const {
    return Descriptor >= 0 && unsigned(Descriptor) >= First &&
           unsigned(Descriptor) <= Last;
  }
};
inline DescriptorRange only(int Descriptor) {
  return {unsigned(Descriptor), unsigned(Descriptor)};
}

/// The record as it stands, which may be out of date. It makes no system call.
OpenFile recordedFile(int Descriptor);
/// Brings the record up to date, and returns it.
OpenFile examineFile(int Descriptor);
/// Changes the record of the file, under each descriptor that it has.
void updateFile(int Descriptor, FunctionRef<void(OpenFile &)> Change);
void updateFiles(FunctionRef<void(OpenFile &)> Change);
/// Call it before the process starts another.
void shareFilesWithChild();
void forEachRecord(DescriptorRange Range, FunctionRef<void(int)> Visit);

/// Notes a new file, if the call that returned `Descriptor` made one. Returns
/// `Descriptor`. A file that is Inside gets a channel of its own.
int noteNewFile(int Descriptor, Reach Peers);
/// The same, for a file that the description says more of.
int noteNewFile(int Descriptor, const OpenFile &Description);
/// Likewise for two ends that share a channel.
void noteNewPair(int One, int Other);
/// Likewise for what dup() has returned.
int noteCopy(int Original, int Copy);
void forgetFiles(DescriptorRange Range);

/// The number after `Field` in a small file of /proc; or `Otherwise`.
long readKernelField(const char *Path, const char *Field, long Otherwise);

} // namespace impact::rt

#endif
