#include "platform/x86/CycleCounter.h"

#include "platform/elf/LoadedFile.h"
#include "platform/x86/Detours.h"

namespace impact::rt {
namespace {

constexpr char Rdtsc[] = "\x0f\x31", Rdtscp[] = "\x0f\x01\xf9";

uint64_t (*CycleSource)();

void readCounter(uint32_t InstructionSize, DetourRegisters &Registers) {
  uint64_t Cycles = CycleSource();
  Registers.Rax = static_cast<uint32_t>(Cycles);
  Registers.Rdx = Cycles >> 32;
  // rdtscp also gives the number of the processor.
  if (InstructionSize == sizeof Rdtscp - 1)
    Registers.Rcx = 0;
}

void redirectModule(const dl_phdr_info &Module) {
  // The vDSO and glibc must keep the real counter to tell the real time. The
  // system's other libraries never read it.
  if (isSystemLibrary(Module))
    return;
  Vector<CodeRange> Moves;
  // Rewrite all of a module's reads or none, so that it never compares the real
  // counter with the virtual one.
  if (findRoomForJumps(Module, Rdtsc, Moves) &&
      findRoomForJumps(Module, Rdtscp, Moves))
    replaceInstructions(Moves, readCounter);
  Moves.release();
}

} // namespace

void redirectCycleCounter(uint64_t (*Read)()) {
  CycleSource = Read;
  forEachLoadedFile(redirectModule);
}

IMPACT_NOINLINE uint64_t realCycles() { return __builtin_ia32_rdtsc(); }

} // namespace impact::rt
