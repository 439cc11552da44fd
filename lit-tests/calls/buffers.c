// Each function of the runtime's table is checked for exactly the bytes that it
// reads or writes. formats.c has printf and scanf.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cc -g -O1 -fno-builtin -w %s -o buffers
// RUN: for mode in native serial; do \
// RUN:   IMPACT_OPTIONS=mode=$mode:exitcode=0:log_path=log ./buffers < /dev/null || exit; \
// RUN: done

// Otherwise the headers would call other functions in place of some.
#define __NO_INLINE__ // NOLINT(bugprone-reserved-identifier)
#include "Inputs/extents.h"
#include <arpa/inet.h>
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <wchar.h>

// NOLINTBEGIN(bugprone-*,readability-identifier-naming,clang-analyzer-*)
// What _FORTIFY_SOURCE calls.
void *__memcpy_chk(void *, const void *, size_t, size_t);
void *__memmove_chk(void *, const void *, size_t, size_t);
void *__mempcpy_chk(void *, const void *, size_t, size_t);
void *__memset_chk(void *, int, size_t, size_t);
void __explicit_bzero_chk(void *, size_t, size_t);
char *__strcpy_chk(char *, const char *, size_t);
char *__stpcpy_chk(char *, const char *, size_t);
char *__strcat_chk(char *, const char *, size_t);
char *__strncpy_chk(char *, const char *, size_t, size_t);
char *__strncat_chk(char *, const char *, size_t, size_t);
ssize_t __read_chk(int, void *, size_t, size_t);
ssize_t __pread_chk(int, void *, size_t, off_t, size_t);
ssize_t __pread64_chk(int, void *, size_t, off_t, size_t);
ssize_t __recv_chk(int, void *, size_t, size_t, int);
size_t __fread_chk(void *, size_t, size_t, size_t, FILE *);
char *__fgets_chk(char *, size_t, int, FILE *);
int __open_2(const char *, int), __open64_2(const char *, int);

static char Other[BufferSize];
static volatile size_t Five = 5;
#define WIDE ((wchar_t *)Buffer)
#define VOID(Call) ((Call), 0)

SCENARIO(blocks) {
  // Through pointers, since the plugin itself checks a direct call of these.
  void *(*volatile Copiers[])(void *, const void *, size_t) = {memcpy, memmove,
                                                               mempcpy};
  void *(*volatile Fill)(void *, int, size_t) = memset;
  int (*volatile Compare)(const void *, const void *, size_t) = memcmp;
  WRITES(5, Copiers[0](Buffer, "hello", Five));
  READS("hello", 5, Copiers[1](Other, Buffer, Five));
  WRITES(5, Copiers[2](Buffer, "hello", Five));
  WRITES(5, Fill(Buffer, 1, Five));
  READS("hello", 5, Compare(Buffer, "hello", Five));
  READS("hello", 5, bcmp(Buffer, "hello", Five));
  WRITES(5, __memcpy_chk(Buffer, "hello", Five, BufferSize));
  WRITES(5, __memmove_chk(Buffer, "hello", Five, BufferSize));
  WRITES(5, __mempcpy_chk(Buffer, "hello", Five, BufferSize));
  WRITES(5, __memset_chk(Buffer, 1, Five, BufferSize));
  WRITES(5, VOID(bcopy("hello", Buffer, Five)));
  WRITES(5, VOID(bzero(Buffer, Five)));
  WRITES(5, VOID(explicit_bzero(Buffer, Five)));
  WRITES(5, VOID(__explicit_bzero_chk(Buffer, Five, BufferSize)));
  READS("hello", 3, memchr(Buffer, 'l', 5));
  READS("hello", 5, memchr(Buffer, 'x', 5));
  READS("hello", 5, rawmemchr(Buffer, 'o'));
  READS("hello", 5, memrchr(Buffer, 'l', 5));
  READS("hello", 4, memmem(Buffer, 5, "ll", 2));
  WRITES(8, wmemcpy(WIDE, L"ab", 2));
  WRITES(8, wmemmove(WIDE, L"ab", 2));
  WRITES(12, wmemset(WIDE, 1, 3));
}

SCENARIO(strings) {
  char *Rest = 0;
  READS("hello", 6, strlen(Buffer));
  READS("hello", 3, strnlen(Buffer, 3));
  READS(L"ab", 12, wcslen(WIDE));
  READS(L"abc", 8, wcsnlen(WIDE, 2));
  READS("hello", 6, strdup(Buffer));
  READS("hello", 2, strndup(Buffer, 2));
  READS("hello", 6, strcpy(Other, Buffer));
  WRITES(6, stpcpy(Buffer, "hello"));
  WRITES(6, __strcpy_chk(Buffer, "hello", BufferSize));
  WRITES(6, __stpcpy_chk(Buffer, "hello", BufferSize));
  READS("hello", 6, strncpy(Other, Buffer, 20));
  WRITES(20, stpncpy(Buffer, "hello", 20));
  WRITES(20, __strncpy_chk(Buffer, "hello", 20, BufferSize));
  TOUCHES(1, "he", 6, strcat(Buffer, "llo"));
  TOUCHES(1, "he", 6, __strcat_chk(Buffer, "llo", BufferSize));
  TOUCHES(1, "he", 5, strncat(Buffer, "llo", 2));
  TOUCHES(1, "he", 5, __strncat_chk(Buffer, "llo", 2, BufferSize));
  READS("hello", 4, strcmp(Buffer, "help"));
  READS("hello", 6, strcoll("hello", Buffer));
  READS("hello", 2, strncmp(Buffer, "help", 2));
  READS("hello", 4, strcasecmp(Buffer, "HELP"));
  READS("hello", 3, strncasecmp(Buffer, "HELP", 3));
  READS("hello", 2, strchr(Buffer, 'e'));
  READS("hello", 6, strchrnul(Buffer, 'x'));
  READS("hello", 6, strrchr(Buffer, 'e'));
  READS("hello", 4, strstr(Buffer, "ll"));
  READS("hello", 4, strcasestr(Buffer, "LL"));
  READS("hello", 3, strspn(Buffer, "eh"));
  READS("hello", 5, strcspn(Buffer, "o"));
  READS("hello", 3, strpbrk(Buffer, "ol"));
  READS("hello", 6, strtok(Buffer, " "));
  READS("hello", 6, strtok_r(Buffer, " ", &Rest));
  READS("hello", 6, (Rest = Buffer, strsep(&Rest, " ")));
  WRITES(sizeof "Unknown error -1", strerror_r(-1, Buffer, 100));
#if __GLIBC_PREREQ(2, 38)
  WRITES(4, strlcpy(Buffer, "hello", 4));
  TOUCHES(1, "he", 6, strlcat(Buffer, "llo", 20));
#endif
}

SCENARIO(numbers) {
  char *End = 0;
  READS(" -12, 3", 5, atoi(Buffer));
  READS("12, 3", 3, atol(Buffer));
  READS("12, 3", 3, atoll(Buffer));
  READS("12, 3", 3, atof(Buffer));
  READS("ff, 3", 3, strtol(Buffer, &End, 16));
  READS("12, 3", 3, strtoul(Buffer, 0, 10));
  READS("12, 3", 3, strtoll(Buffer, 0, 10));
  WRITES(sizeof End, strtoull("12", (char **)Buffer, 10));
  READS("1.5, 3", 4, strtod(Buffer, &End));
  READS("1.5, 3", 4, strtof(Buffer, &End));
  assert(strtod("1.5", 0) == 1.5 && strtof("2.5", 0) == 2.5F &&
         atol("-7") == -7);
}

static FILE *textStream(void) { return fmemopen("one\ntwo\n", 8, "r"); }

SCENARIO(streams) {
  FILE *Out = fopen("/dev/null", "w");
  size_t Room = BufferSize;
  char *Line = 0;
  READS("", 1, puts(Buffer));
  READS("hello", 6, fputs(Buffer, Out));
  READS("hello", 6, fputs_unlocked(Buffer, Out));
  READS("hello", 4, fwrite(Buffer, 2, 2, Out));
  READS("hello", 4, fwrite_unlocked(Buffer, 2, 2, Out));
  WRITES(8, fread(Buffer, 2, 20, textStream()));
  WRITES(6, fread_unlocked(Buffer, 3, 2, textStream()));
  WRITES(6, __fread_chk(Buffer, BufferSize, 3, 2, textStream()));
  WRITES(5, fgets(Buffer, 20, textStream()));
  WRITES(3, fgets_unlocked(Buffer, 3, textStream()));
  WRITES(5, __fgets_chk(Buffer, BufferSize, 20, textStream()));
  WRITES(5, (Line = Buffer, getline(&Line, &Room, textStream())));
  WRITES(7, (Line = Buffer, getdelim(&Line, &Room, 'w', textStream())));
  READS("/dev/null", 10, fopen64(Buffer, "r"));
  READS("true", 5, pclose(popen(Buffer, "r")));
  READS(".", 2, closedir(opendir(Buffer)));
  fclose(tmpfile());
}

SCENARIO(files) {
  int File = creat("file", 0600), Zeroes = open("/dev/zero", O_RDONLY);
  READS("hello", 5, write(File, Buffer, 5));
  READS("hello", 4, pwrite(File, Buffer, 4, 0));
  READS("hello", 4, pwrite64(File, Buffer, 4, 0));
  READS("hello", 4, syscall(SYS_write, File, Buffer, 4));
  READS("hello", 4, writev(File, (struct iovec[]){{"a", 1}, {Buffer, 4}}, 2));
  READS("hello", 4, pwritev(File, &(struct iovec){Buffer, 4}, 1, 0));
  READS("hello", 4, pwritev64(File, &(struct iovec){Buffer, 4}, 1, 0));
  assert(ftruncate(File, 9) == 0 && ftruncate64(File, 7) == 0);
  assert(fsync(File) == 0 && fdatasync(File) == 0);
  File = open64("file", O_RDONLY);
  WRITES(7, read(File, Buffer, 100));
  assert(lseek(File, 0, SEEK_CUR) == 7 && lseek64(File, 0, SEEK_SET) == 0);
  WRITES(6, readv(File, (struct iovec[]){{Other, 1}, {Buffer, 100}}, 2));
  WRITES(5, pread(File, Buffer, 100, 2));
  WRITES(5, pread64(File, Buffer, 100, 2));
  WRITES(5, __pread_chk(File, Buffer, 100, 2, BufferSize));
  WRITES(5, __pread64_chk(File, Buffer, 100, 2, BufferSize));
  WRITES(5, preadv(File, &(struct iovec){Buffer, 100}, 1, 2));
  WRITES(5, preadv64(File, &(struct iovec){Buffer, 100}, 1, 2));
  WRITES(9, __read_chk(Zeroes, Buffer, 9, BufferSize));
  WRITES(9, syscall(SYS_read, Zeroes, Buffer, 9));
  WRITES(sizeof(struct stat), fstat(File, (struct stat *)Buffer));
  WRITES(sizeof(struct stat), fstat64(File, (struct stat64 *)Buffer));
  WRITES(sizeof(struct stat), stat("file", (struct stat *)Buffer));
  WRITES(sizeof(struct stat), stat64("file", (struct stat64 *)Buffer));
}

SCENARIO(paths) {
  struct stat64 Status;
  assert(symlink("target", "link") == 0);
  WRITES(6, readlink("link", Buffer, 100));
  WRITES(6, readlinkat(AT_FDCWD, "link", Buffer, 100));
  READS("link", 5, lstat(Buffer, (struct stat *)&Status));
  READS("link", 5, lstat64(Buffer, &Status));
  READS("link", 5, rename(Buffer, "other"));
  READS("other", 6, unlink(Buffer));
  READS("none", 5, unlinkat(AT_FDCWD, Buffer, 0));
  READS("none", 5, access(Buffer, F_OK));
  READS("none", 5, faccessat(AT_FDCWD, Buffer, F_OK, 0));
  READS("none", 5, open(Buffer, O_RDONLY));
  READS("none", 5, __open_2(Buffer, O_RDONLY));
  READS("none", 5, __open64_2(Buffer, O_RDONLY));
  READS("none", 5, openat(AT_FDCWD, Buffer, O_RDONLY));
  READS("none", 5, openat64(AT_FDCWD, Buffer, O_RDONLY));
  READS("none", 5, mkstemp(Buffer));
  READS("folder", 7, mkdir(Buffer, 0700));
  // It has two entries, . and .., of 24 bytes each.
  WRITES(48, getdents64(open("folder", O_RDONLY), Buffer, 100));
  READS("folder", 7, rmdir(Buffer));
  READS(".", 2, chdir(Buffer));
  WRITES(strlen(getcwd(Other, BufferSize)) + 1, getcwd(Buffer, BufferSize));
  READS("/", 2, realpath(Buffer, 0));
}

SCENARIO(sockets) {
  int Ends[2];
  socklen_t Size = 100;
  WRITES(sizeof Ends, pipe((int *)Buffer));
  assert(socketpair(AF_UNIX, SOCK_DGRAM, 0, Ends) == 0);
  struct iovec Piece = {0, 100};
  struct msghdr Message = {.msg_iov = &Piece, .msg_iovlen = 1};
  READS("hello", 5, send(Ends[0], Buffer, 5, 0));
  READS("hello", 4, sendto(Ends[0], Buffer, 4, 0, 0, 0));
  READS("hello", 3,
        (Piece = (struct iovec){Buffer, 3}, sendmsg(Ends[0], &Message, 0)));
  WRITES(5, __recv_chk(Ends[1], Buffer, 100, BufferSize, MSG_PEEK));
  WRITES(2, recv(Ends[1], Buffer, 2, 0));
  WRITES(4, recvfrom(Ends[1], Buffer, 100, 0, 0, 0));
  WRITES(3,
         (Piece = (struct iovec){Buffer, 100}, recvmsg(Ends[1], &Message, 0)));
  // An address that does not fit is cut short.
  WRITES(1, (Size = 1, getsockname(Ends[0], (struct sockaddr *)Buffer, &Size)));
  WRITES(2,
         (Size = 100, getpeername(Ends[0], (struct sockaddr *)Buffer, &Size)));
  WRITES(4,
         (Size = 100, getsockopt(Ends[0], SOL_SOCKET, SO_TYPE, Buffer, &Size)));
  READS("", 4, setsockopt(Ends[0], SOL_SOCKET, SO_REUSEADDR, Buffer, 4));
  WRITES(8, inet_ntop(AF_INET, "\1\2\3\4", Buffer, 100));
  TOUCHES(1, "\xff\xff\xff\xff", 8, poll((struct pollfd *)Buffer, 1, 0));
  WRITES(2, select(9, (fd_set *)Buffer, 0, 0, &(struct timeval){0}));
  int Set = epoll_create1(0), Counter = eventfd(1, 0);
  epoll_ctl(Set, EPOLL_CTL_ADD, Counter, &(struct epoll_event){EPOLLIN});
  WRITES(12, epoll_wait(Set, (struct epoll_event *)Buffer, 5, 0));
  WRITES(8, eventfd_read(Counter, (eventfd_t *)Buffer));
}

static pid_t startChild(void) {
  pid_t Child = fork();
  if (Child == 0)
    _exit(0);
  return Child;
}

SCENARIO(machine) {
  time_t Now = 0;
  WRITES(16, clock_gettime(CLOCK_REALTIME, (struct timespec *)Buffer));
  WRITES(16, gettimeofday((struct timeval *)Buffer, 0));
  WRITES(8, time((time_t *)Buffer));
  WRITES(sizeof(struct tm), localtime_r(&Now, (struct tm *)Buffer));
  WRITES(sizeof(struct tm), gmtime_r(&Now, (struct tm *)Buffer));
  READS("", 8, localtime((time_t *)Buffer));
  READS("", 8, ctime((time_t *)Buffer));
  WRITES(26, ctime_r(&Now, Buffer));
  WRITES(5, strftime(Buffer, 100, "%Y", gmtime(&Now)));
  WRITES(7, getrandom(Buffer, 7, 0));
  WRITES(4, waitpid(startChild(), (int *)Buffer, 0));
  WRITES(sizeof(struct rusage),
         getrusage(RUSAGE_SELF, (struct rusage *)Buffer));
  WRITES(sizeof(struct utsname), uname((struct utsname *)Buffer));
  WRITES((gethostname(Other, 100), strlen(Other) + 1),
         gethostname(Buffer, 100));
  WRITES(1, sem_init((sem_t *)Buffer, 0, 0));
}
// NOLINTEND(bugprone-*,readability-identifier-naming,clang-analyzer-*)
