// printf and scanf are checked for exactly the bytes that their formats name.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cc -g -O1 -fno-builtin -w %s -o formats
// RUN: IMPACT_OPTIONS=exitcode=0:log_path=log ./formats < /dev/null

#include "Inputs/extents.h"
#include <fcntl.h>
#include <stdarg.h>
#include <wchar.h>

// NOLINTBEGIN(bugprone-*,readability-identifier-naming,clang-analyzer-*,clang-diagnostic-*)
// What _FORTIFY_SOURCE calls, and what older versions of C do.
int __sprintf_chk(char *, int, size_t, const char *, ...);
int __snprintf_chk(char *, size_t, int, size_t, const char *, ...);
int __asprintf_chk(char **, int, const char *, ...);
int __vsprintf_chk(char *, int, size_t, const char *, va_list);
int __vsnprintf_chk(char *, size_t, int, size_t, const char *, va_list);
int __vasprintf_chk(char **, int, const char *, va_list);
int oldScan(const char *, const char *, ...) __asm__("sscanf");
int oldScanValues(const char *, const char *, va_list) __asm__("vsscanf");

static char Other[BufferSize];
static char *Allocated;

#define PRINT(...) snprintf(Other, sizeof Other, __VA_ARGS__)

/// Defines a function that makes `Call` with its own arguments as `Values`.
#define WITH_VALUES(Name, Call)                                                \
  static int Name(const char *Format, ...) {                                   \
    va_list Values;                                                            \
    va_start(Values, Format);                                                  \
    int Result = (Call);                                                       \
    va_end(Values);                                                            \
    return Result;                                                             \
  }
WITH_VALUES(print, vsprintf(Buffer, Format, Values))
WITH_VALUES(printSome, vsnprintf(Buffer, 4, Format, Values))
WITH_VALUES(printAnew, vasprintf(&Allocated, Format, Values))
WITH_VALUES(printChecked, __vsprintf_chk(Buffer, 1, 99, Format, Values))
WITH_VALUES(printSomeChecked, __vsnprintf_chk(Buffer, 4, 1, 99, Format, Values))
WITH_VALUES(printAnewChecked, __vasprintf_chk(&Allocated, 1, Format, Values))
WITH_VALUES(scan, vsscanf("12", Format, Values))
WITH_VALUES(scanAsOfOld, oldScanValues("12", Format, Values))

SCENARIO(printedValues) {
  READS("no values", 10, PRINT(Buffer));
  READS("hello", 6, PRINT("%s", Buffer));
  READS("hello", 3, PRINT("%-8.3s", Buffer));
  READS("hello", 2, PRINT("%*.*s", 9, 2, Buffer));
  READS("hello", 6, PRINT("%.*s", -1, Buffer));
  READS("hello", 6,
        PRINT("%% %m %c %lld %p %zu %s", 'a', 1LL, Other, sizeof(int), Buffer));
  READS("hello", 6,
        PRINT("%f %Lf %d %d %d %d %g %s", 1.0, 2.0L, 1, 2, 3, 4, 3.0, Buffer));
  READS("hello", 4, PRINT("%3$.*1$s %2$f", 4, 1.0, Buffer));
  READS(L"ab", 12, PRINT("%ls", (wchar_t *)Buffer));
  READS("hello", 6, PRINT("%s %s", (char *)0, Buffer));
  WRITES(2, PRINT("abc%hn", (short *)Buffer));
  assert(PRINT("%d %.1f %s", 1, 2.5, "three") == 11 &&
         !strcmp(Other, "1 2.5 three"));
}

SCENARIO(printers) {
  FILE *Out = fopen("/dev/null", "w");
  READS("", 1, printf("%s", Buffer));
  READS("hello", 6, fprintf(Out, "%s", Buffer));
  READS("hello", 6, dprintf(fileno(Out), "%s", Buffer));
  READS("hello", 6, asprintf(&Allocated, "%s", Buffer));
  READS("hello", 6, __asprintf_chk(&Allocated, 1, "%s", Buffer));
  READS("hello", 6, printAnew("%s", Buffer));
  READS("hello", 6, printAnewChecked("%s", Buffer));
  WRITES(6, sprintf(Buffer, "%d", 12345));
  WRITES(4, snprintf(Buffer, 4, "%d", 12345));
  WRITES(6, __sprintf_chk(Buffer, 1, 99, "%d", 12345));
  WRITES(6, __snprintf_chk(Buffer, 50, 1, 99, "%d", 12345));
  WRITES(6, print("%d", 12345));
  WRITES(4, printSome("%d", 12345));
  WRITES(6, printChecked("%d", 12345));
  WRITES(4, printSomeChecked("%d", 12345));
}

SCENARIO(scannedValues) {
  int Number = 0;
  READS("12 more", 8, sscanf(Buffer, "%d", &Number));
  WRITES(1, sscanf("12", "%hhd", Buffer));
  WRITES(8, sscanf("1 2", "%*d %lu", Buffer));
  WRITES(4, sscanf("1 2", "%d %f", &Number, Buffer));
  WRITES(8, sscanf("1 2", "%2$d %1$lf", Buffer, &Number));
  WRITES(4, sscanf("one two", "%s", Buffer));
  WRITES(3, sscanf("one two", "%3c", Buffer));
  WRITES(4, sscanf("]% 7", "%[]%] %d", Other, Buffer));
  WRITES(8, sscanf("one", "%ms", Buffer));
  WRITES(4, sscanf("a 1", "a%n %d", Buffer, &Number));
  // The second value is not assigned.
  WRITES(4, sscanf("1 x", "%d %d", Buffer, Buffer + 4));
  WRITES(4, fscanf(fmemopen("12", 2, "r"), "%d", Buffer));
  WRITES(4, oldScan("12", "%d", Buffer));
  WRITES(4, scan("%d", Buffer));
  WRITES(4, scanAsOfOld("%d", Buffer));
}
// NOLINTEND(bugprone-*,readability-identifier-naming,clang-analyzer-*,clang-diagnostic-*)
