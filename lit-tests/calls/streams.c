// Streams on pipes and sockets. No call blocks with the turn.
// RUN: %same %s %t -fno-builtin -fno-inline
// RUN: %impact run --seed 1 --runs 10 --out %t.out -- %t \
// RUN:   | FileCheck %s --implicit-check-not "cannot see"
// CHECK: Nothing found

#include "Inputs/descriptors.h"
#include <stdarg.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
char *__fgets_chk(char *, size_t, int, FILE *);
char *__fgets_unlocked_chk(char *, size_t, int, FILE *);
size_t __fread_chk(void *, size_t, size_t, size_t, FILE *);
size_t __fread_unlocked_chk(void *, size_t, size_t, size_t, FILE *);
int __printf_chk(int, const char *, ...);
int __fprintf_chk(FILE *, int, const char *, ...);
int __dprintf_chk(int, int, const char *, ...);
int __vprintf_chk(int, const char *, va_list);
int __vfprintf_chk(FILE *, int, const char *, va_list);
int __vdprintf_chk(int, int, const char *, va_list);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

// The headers would choose one family of scanf. The last may be missing.
#define SCANNERS(Name, Prefix)                                                 \
  __attribute__((weak)) int Name##Scan(const char *,                           \
                                       ...) __asm__(Prefix "scanf");           \
  __attribute__((weak)) int Name##ScanList(const char *,                       \
                                           va_list) __asm__(Prefix "vscanf");  \
  __attribute__((weak)) int Name##ScanFile(FILE *, const char *,               \
                                           ...) __asm__(Prefix "fscanf");      \
  __attribute__((weak)) int Name##ScanFileList(                                \
      FILE *, const char *, va_list) __asm__(Prefix "vfscanf")
SCANNERS(gnu, "");
SCANNERS(c99, "__isoc99_");
SCANNERS(c23, "__isoc23_");

static FILE *In, *Out;
static int Sent;

static void openStreams(void) {
  In = fdopen(Ends[0], "r");
  Out = fdopen(Ends[1], "w");
}

static void closeStreams(void) {
  fclose(Out);
  fclose(In);
}

static void sendSeven(void) {
  ++Sent;
  assert(write(Ends[1], "7\n", 2) == 2);
}

// Reading `Sent` is a race unless the call orders memory.
#define SHOW_READ(Expression)                                                  \
  do {                                                                         \
    pthread_t Thread = soon(sendSeven);                                        \
    SHOW(Expression);                                                          \
    SHOW(Sent);                                                                \
    join(Thread);                                                              \
    __fpurge(stdin);                                                           \
  } while (0)
void __fpurge(FILE *); // NOLINT

static int scanList(int Family, int NamesFile, ...) {
  va_list Values;
  va_start(Values, NamesFile);
  int (*Plain[])(const char *, va_list) = {gnuScanList, c99ScanList,
                                           c23ScanList};
  int (*OnFile[])(FILE *, const char *, va_list) = {
      gnuScanFileList, c99ScanFileList, c23ScanFileList};
  Family -= !Plain[Family];
  int Result = NamesFile ? OnFile[Family](stdin, "%d", Values)
                         : Plain[Family]("%d", Values);
  va_end(Values);
  return Result;
}

SCENARIO(everyReader) {
  makePipe();
  dup2(Ends[0], 0);
  char *Line = 0;
  size_t Size = 0;
  int Number = 0;
  SHOW_READ(getc(stdin));
  SHOW_READ(getc_unlocked(stdin));
  SHOW_READ(fgetc(stdin));
  SHOW_READ(fgetc_unlocked(stdin));
  SHOW_READ(getchar());
  SHOW_READ(getchar_unlocked());
  SHOW_READ(__uflow(stdin));
  SHOW_READ(*fgets(Bytes, 9, stdin));
  SHOW_READ(*fgets_unlocked(Bytes, 9, stdin));
  SHOW_READ(*__fgets_chk(Bytes, 9, 9, stdin));
  SHOW_READ(*__fgets_unlocked_chk(Bytes, 9, 9, stdin));
  SHOW_READ(fread(Bytes, 1, 2, stdin));
  SHOW_READ(fread_unlocked(Bytes, 1, 2, stdin));
  SHOW_READ(__fread_chk(Bytes, 9, 1, 2, stdin));
  SHOW_READ(__fread_unlocked_chk(Bytes, 9, 1, 2, stdin));
  SHOW_READ(getline(&Line, &Size, stdin));
  SHOW_READ(getdelim(&Line, &Size, '7', stdin));
  SHOW_READ(__getdelim(&Line, &Size, '7', stdin));
  SHOW_READ(gnuScan("%d", &Number));
  SHOW_READ(c99Scan("%d", &Number));
  SHOW_READ((c23Scan ? c23Scan : c99Scan)("%d", &Number));
  SHOW_READ(gnuScanFile(stdin, "%d", &Number));
  SHOW_READ(c99ScanFile(stdin, "%d", &Number));
  SHOW_READ((c23ScanFile ? c23ScanFile : c99ScanFile)(stdin, "%d", &Number));
  for (int Way = 0; Way < 6; ++Way)
    SHOW_READ(scanList(Way / 2, Way % 2, &Number));
  SHOW(Number);
  free(Line);
  closeEnds();
}

static int printList(int Way, ...) {
  va_list Values;
  va_start(Values, Way);
  int Result = Way == 0   ? vprintf("%d", Values)
               : Way == 1 ? vfprintf(stdout, "%d", Values)
               : Way == 2 ? vdprintf(1, "%d", Values)
               : Way == 3 ? __vprintf_chk(1, "%d", Values)
               : Way == 4 ? __vfprintf_chk(stdout, 1, "%d", Values)
                          : __vdprintf_chk(1, 1, "%d", Values);
  va_end(Values);
  return Result;
}

static void printEveryWay(void) {
  Sent = putc('a', stdout) + putc_unlocked('b', stdout) + fputc('c', stdout) +
         fputc_unlocked('d', stdout) + putchar('e') + putchar_unlocked('f') +
         __overflow(stdout, 'g') + fputs("h", stdout) +
         fputs_unlocked("i", stdout) + (int)fwrite("j", 1, 1, stdout) +
         (int)fwrite_unlocked("k", 1, 1, stdout) + printf("%d", 1) +
         fprintf(stdout, "%d", 2) + __printf_chk(1, "%d", 3) +
         __fprintf_chk(stdout, 1, "%d", 4) + fflush_unlocked(stdout) +
         dprintf(1, "%d", 5) + __dprintf_chk(1, 1, "%d", 6);
  for (int Way = 0; Way < 6; ++Way)
    Sent += printList(Way, Way);
  puts("");
  fflush(stdout);
}

SCENARIO(everyWriter) {
  makePipe();
  int Saved = dup(1), Total = 0;
  dup2(Ends[1], 1);
  pthread_t Printer = soon(printEveryWay);
  for (char *Next = Bytes; !Total; ++Next)
    if (read(Ends[0], Next, 1) == 1 && *Next == '\n')
      Total = Sent, *Next = 0;
  join(Printer);
  dup2(Saved, 1);
  puts(Bytes);
  SHOW(Total);
  close(Saved);
  closeEnds();
}

SCENARIO(callsThatReturnAtOnce) {
  makePipe();
  openStreams();
  SHOW(fgetc(Out));
  SHOW(fputc('x', In));
  SHOW(fflush(In));
  SHOW(dprintf(Ends[0], "%d", 1));
  SHOW(fread(Bytes, 1, 0, In));
  SHOW(fgets(Bytes, 1, In) == Bytes);
  SHOW(getline(0, 0, In));
  SHOW(ungetc('u', In));
  SHOW(fgetc(In));
  SHOW(fdopen(Ends[0], "w") ? 0 : -1);
  fcntl(Ends[0], F_SETFL, O_NONBLOCK);
  SHOW(fgetc(In));
  close(Ends[1]);
  SHOW(fclose(Out));
  SHOW(fclose(In));
}

static void printSmallPieces(void) {
  openStreams();
  long Failures = 0;
  for (int Round = 0; Round < 75; ++Round)
    Failures += fputs("x", Out) < 0 || fflush(Out) || dprintf(Ends[1], "y") < 0;
  SHOW(Failures);
  closeStreams();
}

SCENARIO(smallWrites) {
  makePair(SOCK_STREAM);
  printSmallPieces();
  makePipe();
  fcntl(Ends[1], F_SETPIPE_SZ, 4096);
  printSmallPieces();
}

enum { LinesInTwoPages = 80 };

static void printLines(void) {
  for (int Line = 0; Line < LinesInTwoPages; ++Line)
    fprintf(Out, "%99d\n", Line);
}

// Each page has room left, but not for a line.
SCENARIO(lastPageOfPipe) {
  makePipe();
  fcntl(Ends[1], F_SETPIPE_SZ, 2 * 4096);
  openStreams();
  setvbuf(Out, 0, _IOLBF, 0);
  printLines();
  pthread_t Printer = start(printLines);
  usleep(5000);
  int Lines = 0;
  while (Lines < 2 * LinesInTwoPages && fgets(Bytes, 200, In))
    ++Lines;
  SHOW(Lines);
  join(Printer);
  closeStreams();
}

static void drainPage(void) { assert(read(Ends[0], Bytes, 4096) == 4096); }

SCENARIO(waitsCutShort) {
  makePipe();
  openStreams();
  SHOW_INTERRUPTED(0, fgetc(In));
  SHOW(ferror(In));
  assert(write(Ends[1], Bytes, fcntl(Ends[1], F_SETPIPE_SZ, 4096)) == 4096);
  SHOW(fputc('x', Out));
  SHOW_INTERRUPTED(0, fflush(Out));
  SHOW(ferror(Out));
  // A later dprintf would go on waiting.
  if (!__GLIBC_PREREQ(2, 37))
    SHOW_INTERRUPTED(0, dprintf(Ends[1], "x"));
  SHOW(fputc('x', Out));
  SHOW_WITH(drainPage, fclose(Out));
  fclose(In);
  makePair(SOCK_STREAM);
  openStreams();
  setTimeout(Ends[0], SO_RCVTIMEO);
  SHOW(fgets(Bytes, 9, In) ? 0 : -1);
  closeStreams();
}

static void answerTwoLines(void) {
  char First[9], Second[9];
  while (fgets(First, sizeof First, In) && fgets(Second, sizeof Second, In))
    assert(write(Ends[0], "ok\n", 3) == 3);
}

// TCP would hold the second line back. And glibc flushes it before it reads.
SCENARIO(conversation) {
  makeTcpPair();
  In = fdopen(Ends[0], "r");
  Out = fdopen(Ends[1], "r+");
  pthread_t Server = start(answerTwoLines);
  for (int Round = 0; Round < 3; ++Round) {
    fputs("one\n", Out);
    fflush(Out);
    fputs("two\n", Out);
    SHOW(*fgets(Bytes, 9, Out));
  }
  fclose(Out);
  join(Server);
  fclose(In);
}

static void readLine(void) {
  char Line[9];
  assert(fgets(Line, sizeof Line, In));
}

SCENARIO(twoReaders) {
  makePipe();
  openStreams();
  pthread_t Readers[] = {start(readLine), start(readLine)};
  usleep(5000);
  SHOW(write(Ends[1], "a\nb\n", 4));
  join(Readers[0]);
  join(Readers[1]);
  closeStreams();
}

static void tryLock(void) { SHOW(ftrylockfile(Out) != 0); }

SCENARIO(streamLocks) {
  Out = tmpfile();
  flockfile(Out);
  SHOW(ftrylockfile(Out));
  funlockfile(Out);
  join(start(tryLock));
  funlockfile(Out);
  fclose(Out);
}
