// Baselines on disk. A reader sees a whole file, whatever happens to a writer,
// and writers in any number of processes lose none of each other's runs.
#ifndef IMPACT_BASELINE_STORE_H
#define IMPACT_BASELINE_STORE_H

#include "impact/baseline/Merge.h"

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

namespace impact::baseline {

/// Zeroed memory that does not come from malloc.
class Pages {
public:
  Pages() = default;
  Pages(const Pages &) = delete;
  Pages &operator=(const Pages &) = delete;
  ~Pages() {
    if (Data)
      munmap(Data, Size);
  }

  /// Once only. False, with errno set, if there is no memory.
  bool allocate(size_t Bytes) {
    Size = Bytes + 1;
    void *Mapped = mmap(nullptr, Size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    Data = Mapped == MAP_FAILED ? nullptr : static_cast<char *>(Mapped);
    return Data != nullptr;
  }
  char *data() const { return Data; }

private:
  char *Data = nullptr;
  size_t Size = 0;
};

/// Closes a descriptor and leaves errno alone.
struct Closer {
  int File;
  ~Closer() {
    int Saved = errno;
    if (File >= 0)
      close(File);
    errno = Saved;
  }
};

/// Calls `Move`, a read or write, until all bytes are through. Returns how many
/// were, which is fewer at the end of a file or after an error.
template <typename Transfer>
size_t transferAll(Transfer Move, int File, char *Bytes, size_t Size) {
  size_t Done = 0;
  while (Done < Size) {
    ssize_t Step = Move(File, Bytes + Done, Size - Done);
    if (Step == 0 || (Step < 0 && errno != EINTR))
      break;
    Done += Step > 0 ? Step : 0;
  }
  return Done;
}

/// A baseline that has been read and checked.
class File {
public:
  /// Once only. After a problem, contents() is that of no runs.
  Problem load(const char *Path) {
    Closer Opened{open(Path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    struct stat Status {};
    if (Opened.File < 0 || fstat(Opened.File, &Status) != 0)
      return errno == ENOENT ? Problem::Missing : Problem::Unreadable;
    // Look at the start first: a file named by mistake may be huge.
    if (uint64_t Start = Magic;
        !S_ISREG(Status.st_mode) ||
        (pread(Opened.File, &Start, sizeof Start, 0) > 0 && Start != Magic))
      return Problem::NotBaseline;
    size_t Size = Status.st_size;
    if (!Memory.allocate(Size) ||
        transferAll(read, Opened.File, Memory.data(), Size) != Size)
      return Problem::Unreadable;
    Contents Parsed;
    Problem Result = parse(Memory.data(), Size, Parsed);
    if (Result == Problem::None)
      Read = Parsed;
    return Result;
  }

  /// Like load(), and checks that `Added` may be merged in. A missing or empty
  /// file is no problem.
  Problem loadToExtend(const char *Path, const Contents &Added) {
    Problem Result = load(Path);
    if (Result == Problem::Missing || Result == Problem::Empty)
      return Problem::None;
    return Result == Problem::None ? checkJoinable(Read, Added) : Result;
  }

  const Contents &contents() const { return Read; }

private:
  Pages Memory;
  Contents Read;
};

/// Opens and locks the temporary file that will replace a baseline. That file
/// is also the writers' lock, so no lock file is left behind, and the next
/// writer reuses the file of one that was killed.
inline int lockReplacement(const char *Path) {
  while (true) {
    Closer Opened{open(Path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666)};
    if (Opened.File < 0)
      return -1;
    while (flock(Opened.File, LOCK_EX) != 0)
      if (errno != EINTR)
        return -1;
    // The writer before us may have renamed or removed it meanwhile.
    struct stat Held {};
    struct stat Named {};
    if (fstat(Opened.File, &Held) != 0)
      return -1;
    if (stat(Path, &Named) == 0 && Named.st_ino == Held.st_ino) {
      int Locked = Opened.File;
      Opened.File = -1;
      return Locked;
    }
  }
}

inline Problem writeUnion(const char *Path, const Contents &Added, int Output) {
  File Stored;
  if (Problem Result = Stored.loadToExtend(Path, Added);
      Result != Problem::None)
    return Result;
  Pages Merged;
  if (!Merged.allocate(sizeOf(Stored.contents()) + sizeOf(Added)))
    return Problem::Unwritable;
  size_t Size = merge(Stored.contents(), Added, Merged.data());
  if (struct stat Old{}; stat(Path, &Old) == 0)
    fchmod(Output, Old.st_mode & 0777);
  bool Written = ftruncate(Output, 0) == 0 &&
                 transferAll(write, Output, Merged.data(), Size) == Size &&
                 fdatasync(Output) == 0;
  return Written ? Problem::None : Problem::Unwritable;
}

/// Adds runs to the baseline at `Path`, which need not exist.
inline Problem addTo(const char *Path, const Contents &Added) {
  constexpr size_t Room = PATH_MAX + 16;
  Pages Names;
  if (!Names.allocate(2 * Room))
    return Problem::Unwritable;
  // Resolve symbolic links, since rename() would replace the link and not the
  // baseline behind it.
  if (realpath(Path, Names.data()))
    Path = Names.data();
  if (struct stat Old{}; stat(Path, &Old) == 0 && !S_ISREG(Old.st_mode))
    return Problem::NotBaseline;
  char *Replacement = Names.data() + Room;
  snprintf(Replacement, Room, "%s.impact-new", Path);

  Closer Locked{lockReplacement(Replacement)};
  if (Locked.File < 0)
    return Problem::Unwritable;
  Problem Result = writeUnion(Path, Added, Locked.File);
  if (Result == Problem::None && rename(Replacement, Path) != 0)
    Result = Problem::Unwritable;
  int Saved = errno;
  if (Result != Problem::None)
    unlink(Replacement);
  // Unlock explicitly: a child that was forked meanwhile would keep the lock
  // past the close.
  flock(Locked.File, LOCK_UN);
  errno = Saved;
  return Result;
}

} // namespace impact::baseline

#endif
