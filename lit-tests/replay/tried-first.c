// A finding's replay is tried, and the report says if it does not repeat.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g %s -o program

// RUN: %exits 66 %impact run --seed 1 --json report.json -- ./program file \
// RUN:   | FileCheck %s --check-prefix=FILE
// FILE: Replay: impact replay
// FILE-NEXT: The replay was tried, and did not repeat the failure. It passed.
// RUN: grep 'replay_problem.*did not repeat' report.json

// RUN: %exits 66 %impact run --seed 1 --option max_input=1 -- ./program much \
// RUN:   | FileCheck %s --check-prefix=MUCH
// MUCH: did not repeat the failure.
// MUCH-SAME: --option max_input=MIB lifts this limit

// RUN: rm first && %exits 66 %impact run --seed 1 -- ./program much \
// RUN:   | FileCheck %s --implicit-check-not='did not repeat'
// CHECK: Replay: impact replay

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int Count, char **Arguments) {
  if (Count > 1 && strcmp(Arguments[1], "file") == 0) {
    // Only the first run can make it.
    if (open("mark", O_CREAT | O_EXCL, 0600) >= 0)
      abort();
    return 0;
  }
  static char Bytes[1 << 16];
  int Device = open("/dev/urandom", O_RDONLY);
  for (int Round = 0; Round < 32; ++Round)
    read(Device, Bytes, sizeof Bytes);
  // It fails only with the bytes that the first run has read last.
  char First[16];
  write(open("first", O_WRONLY | O_CREAT | O_EXCL, 0600), Bytes, sizeof First);
  read(open("first", O_RDONLY), First, sizeof First);
  if (memcmp(First, Bytes, sizeof First) == 0)
    abort();
  return 0;
}
