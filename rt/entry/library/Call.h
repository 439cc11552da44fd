// One call of a function of the C library, and the words in which Calls.def
// says what it does. Each word checks an access, and may be a scheduling point.
#ifndef IMPACT_RT_ENTRY_LIBRARY_CALL_H
#define IMPACT_RT_ENTRY_LIBRARY_CALL_H

#include "observe/detect/DescriptorRaces.h"

#include <cstdarg>
#include <cstdio>
#include <dirent.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/uio.h>

namespace impact::rt {

/// An argument or a result, which becomes whatever type a word takes.
struct Word {
  long Bits;
  template <typename T> operator T() const { return (T)Bits; }
};

class LibraryCall {
public:
  static constexpr size_t MostArguments = 7;

  /// `Caller` is where the function returns to.
  LibraryCall(const long *Arguments, uintptr_t Caller)
      : A{Arguments[0]}, B{Arguments[1]}, C{Arguments[2]}, D{Arguments[3]},
        E{Arguments[4]}, F{Arguments[5]}, G{Arguments[6]}, Caller(Caller) {}

  LibraryCall(const LibraryCall &) = delete;
  ~LibraryCall() { endClose(); }

  /// The call has failed with this error number.
  void fail(int Error);

  Word A, B, C, D, E, F, G, Result{};
  /// The program makes the system call itself, so no interceptor sees it.
  bool IsUnseen = false;

protected:
  // Blocks of memory. Null pointers are skipped.

  void reads(const void *Block, size_t Size);
  void writes(const void *Block, size_t Size);
  void copies(void *To, const void *From, size_t Size);
  /// Reads up to the byte, or all if it is not there.
  void searches(const void *Block, int Byte, size_t Size);
  void searchesBackwards(const char *Block, int Byte, size_t Size);
  void searchesBlock(const char *Block, size_t Size, const void *Wanted,
                     size_t WantedSize);
  static size_t product(size_t Count, size_t Size) { return Count * Size; }
  static void *pointerAt(void *const *Place) { return *Place; }

  // Strings, with their final NUL if it lies within `Limit`.

  void readsText(const char *Text, size_t Limit = SIZE_MAX);
  void readsWideText(const wchar_t *Text, size_t Limit = SIZE_MAX);
  void writesText(const char *Text, size_t Limit = SIZE_MAX);
  void copiesText(char *To, const char *From);
  void appendsText(char *To, const char *From, size_t Limit = SIZE_MAX);
  /// Reads both up to their first difference.
  void comparesTexts(const char *One, const char *Other, size_t Limit,
                     bool IgnoresCase = false);
  void searchesText(const char *Text, int Byte);
  void searchesForText(const char *Text, const char *Wanted, bool IgnoresCase);
  /// Reads on while the bytes are among `Set`, or while they are not.
  void spansText(const char *Text, const char *Set, bool Among);
  void parsesNumber(const char *Text, char **End);

  // Formats. These are in Formats.cpp.

  void prints(const char *Format, va_list Values);
  /// The call uses `Values` up, so this keeps a copy for scanned().
  void scans(const char *Format, va_list Values);
  void scanned(const char *Format);

  // Descriptors and streams. These are in Transfers.cpp.

  void uses(int Descriptor);
  void opened(int Descriptor);
  void openedPair(const int *Ends);
  void closes(int Descriptor);
  void closesAll(unsigned First, unsigned Last);
  void replaces(int Descriptor, int Original);
  void usesStream(FILE *Stream) { reads(Stream, 1); }
  static int descriptorOf(FILE *Stream);
  static int descriptorOfFolder(DIR *Folder);

  /// Uses the descriptor, and reads as much as the call may send.
  void sends(int Descriptor, const void *Data, size_t Size, int Flags = 0);
  void sendsPieces(int Descriptor, const iovec *Pieces, int Count,
                   int Flags = 0);
  void sendsMessage(int Descriptor, const msghdr *Message, int Flags);
  void sendsMessages(int Descriptor, const mmsghdr *Messages, unsigned Count,
                     int Flags);
  /// These write as many bytes or messages as the result says.
  void received(void *Buffer, size_t Size, int Flags = 0);
  void receivedPieces(const iovec *Pieces, int Count, size_t Size);
  void receivedMessage(const msghdr *Message, size_t Size, int Flags);
  void receivedMessages(const mmsghdr *Messages, int Flags);
  /// For a buffer whose size goes in and out by a pointer. Call the first
  /// before, since the size that comes out may be more than there was room for.
  void offersRoom(const void *Buffer, const socklen_t *Size);
  void offersRoomIn(const msghdr *Message);
  void filledRoom(void *Buffer, const socklen_t *Size);
  void polls(const pollfd *Entries, size_t Count);
  void polled(const pollfd *Entries, size_t Count);
  void selected(int Count, void *Reading, void *Writing, void *Failing);

private:
  ContextIndex check(Action What, uintptr_t Address, size_t Size) const;
  void endClose() {
    if (IsClose && Used)
      storeRelaxed(Used->ClosingFile, 0);
  }
  void readsSent(int Descriptor, Span<const iovec> Pieces, int Flags);
  void orderByDescriptor(Action What, int Descriptor) const;

  uintptr_t Caller;
  /// The descriptor that the call has used or closed first, or null.
  DescriptorRecord *Used = nullptr;
  bool IsClose = false;
  Cell EarlierClose = 0;
  socklen_t Room = 0;
  va_list ScannedValues;
};

} // namespace impact::rt

#endif
