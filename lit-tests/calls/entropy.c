// RUN: %same %s %t -lstdc++ -lc++
//
// In serial mode, every source of random numbers follows the seed.
// RUN: draw() { IMPACT_OPTIONS=mode=serial:seed=$1 DRAW=1 %t draws; }
// RUN: draw 1 > %t.first && draw 1 | diff - %t.first
// RUN: draw 2 | cat - %t.first | sort -u | count 20

#include "Inputs/calls.h"
#include <fcntl.h>
#include <stdint.h>
#include <sys/random.h>
#include <sys/wait.h>

SCENARIO(sizes) {
  char Bytes[257];
  SHOW(getrandom(Bytes, 16, 0));
  SHOW(getrandom(Bytes, 0, GRND_NONBLOCK));
  SHOW(getentropy(Bytes, 256));
  SHOW(getentropy(Bytes, 257));
}

SCENARIO(wrongArguments) {
  char Byte = 0;
  void *volatile Nowhere = 0;
  SHOW(getrandom(&Byte, 1, 64));
  SHOW(getentropy(Nowhere, 1));
}

static void drawBelowBounds(void) {
  SHOW(arc4random_uniform(0));
  SHOW(arc4random_uniform(1));
  int Seen = 0;
  for (int Draw = 0; Draw < 300; ++Draw)
    Seen |= 1 << arc4random_uniform(5);
  SHOW(Seen);
}

SCENARIO(bounds) { join(start(drawBelowBounds)); }

// std::random_device of libstdc++ and of libc++.
void openGnuDevice(void *Device, const void *Token) __asm__(
    "_ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_"
    "traitsIcESaIcEEE");
uint32_t
drawFromGnuDevice(void *Device) __asm__("_ZNSt13random_device9_M_getvalEv");
uint32_t
drawFromLlvmDevice(int *Descriptor) __asm__("_ZNSt3__113random_deviceclEv");

/// Only the seed could repeat the number, so it is not printed for comparison.
static void showDraw(uint64_t Number) {
  if (getenv("DRAW"))
    SHOW(Number);
}

static uint64_t drawWord(void) {
  uint64_t Number = 0;
  arc4random_buf(&Number, sizeof Number);
  return Number;
}

SCENARIO(draws) {
  uint64_t Number = 0;
  assert(getrandom(&Number, sizeof Number, 0) == sizeof Number);
  showDraw(Number);
  assert(getentropy(&Number, sizeof Number) == 0);
  showDraw(Number);
  showDraw(drawWord());
  showDraw(arc4random());
  showDraw(arc4random_uniform(3000000000));

  static uint64_t Device[1000];
  struct {
    const char *Text;
    size_t Size, Spare[2];
  } Token = {"default", 7, {0, 0}};
  openGnuDevice(Device, &Token);
  showDraw(drawFromGnuDevice(Device));
  int Descriptor = open("/dev/urandom", O_RDONLY);
  showDraw(drawFromLlvmDevice(&Descriptor));

  // Each child has numbers of its own.
  for (int Child = 0; Child < 2; ++Child) {
    if (fork() == 0) {
      showDraw(drawWord());
      _exit(0);
    }
    wait(0);
  }
  showDraw(drawWord());
}
