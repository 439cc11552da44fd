#include "platform/x86/CycleCounter.h"

#include "platform/System.h"
#include "platform/Vector.h"
#include "platform/elf/Functions.h"
#include "platform/x86/Instruction.h"

#include <cpuid.h>
#include <cstring>
#include <sys/mman.h>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
__attribute__((used)) uint64_t (*impact_cycle_source)();
/// Sets %rax and %rdx as rdtsc does, and keeps all other registers.
void impact_cycle_thunk();
}
// NOLINTEND(readability-identifier-naming)

// 0xe7 selects the x87, SSE, AVX and AVX-512 state, at most 2,688 bytes.
__asm__(R"(
  .pushsection .text
  .hidden impact_cycle_thunk
  .type impact_cycle_thunk, @function
impact_cycle_thunk:
  pushfq
  .irp Name, rcx, rsi, rdi, r8, r9, r10, r11, rbp
  push %\Name
  .endr
  mov %rsp, %rbp
  sub $2688, %rsp
  and $-64, %rsp
  xor %edx, %edx
  .irp Header, 512, 520, 528, 536, 544, 552, 560, 568
  mov %rdx, \Header(%rsp)
  .endr
  mov $0xe7, %eax
  xsave64 (%rsp)
  call *impact_cycle_source(%rip)
  mov %rax, %rcx
  xor %edx, %edx
  mov $0xe7, %eax
  xrstor64 (%rsp)
  mov %ecx, %eax
  shr $32, %rcx
  mov %ecx, %edx
  mov %rbp, %rsp
  .irp Name, rbp, r11, r10, r9, r8, rdi, rsi, rcx
  pop %\Name
  .endr
  popfq
  ret
  .size impact_cycle_thunk, . - impact_cycle_thunk
  .popsection
)");

namespace impact::rt {
namespace {

constexpr uint8_t Rdtsc[] = {0x0f, 0x31}, Rdtscp[] = {0x0f, 0x01, 0xf9};
constexpr size_t JumpSize = 5;

/// A page or more of detours for one module. A detour replaces a read of the
/// counter, runs the instructions that the jump to it overwrote, and jumps
/// back. It must lie near the module, since a jump reaches only 2 GiB.
class Detours {
public:
  /// Maps room for `Count` detours near `Code`. Returns false if there is none.
  bool start(const uint8_t *Code, size_t Count);
  /// Writes a detour for code that starts with a read of the counter.
  const uint8_t *add(CodeRange Moved);
  void finish() {
    systemCall(SYS_mprotect, Start, Size, PROT_READ | PROT_EXEC);
  }

private:
  void put(const void *Bytes, size_t Count) {
    Next = static_cast<uint8_t *>(mempcpy(Next, Bytes, Count));
  }
  /// Writes the relative address that ends a jump or call instruction.
  void putDistanceTo(const uint8_t *Target) {
    auto Distance = static_cast<int32_t>(Target - Next - sizeof(int32_t));
    put(&Distance, sizeof Distance);
  }

  uint8_t *Start = nullptr, *Next = nullptr;
  size_t Size = 0;
};

bool Detours::start(const uint8_t *Code, size_t Count) {
  constexpr size_t LongestDetour = 64, Reach = size_t{1} << 29;
  Size = roundUp(sizeof(void *) + Count * LongestDetour, PageSize);
  // Below the module, where neither the heap nor the stack grows.
  for (size_t Gap = 1 << 16; Gap + Size < min(Reach, addressOf(Code));
       Gap += Gap / 4) {
    uintptr_t Wanted = roundDown(addressOf(Code) - Gap - Size, PageSize);
    if (systemCall(SYS_mmap, Wanted, Size, PROT_READ | PROT_WRITE | PROT_EXEC,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1,
                   0) != static_cast<long>(Wanted))
      continue;
    Start = Next = reinterpret_cast<uint8_t *>(Wanted);
    uintptr_t Thunk = addressOf(impact_cycle_thunk);
    put(&Thunk, sizeof Thunk);
    return true;
  }
  return false;
}

const uint8_t *Detours::add(CodeRange Moved) {
  size_t ReadSize = decodeInstruction(Moved.Start, Moved.End).Size;
  const uint8_t *Entry = Next;
  // lea -128(%rsp), %rsp, past the red zone; call *Start(%rip); and back.
  put("\x48\x8d\x64\x24\x80\xff\x15", 7);
  putDistanceTo(Start);
  put("\x48\x8d\xa4\x24\x80\0\0\0", 8);
  // mov $0, %ecx: the number of the processor.
  if (ReadSize == sizeof Rdtscp)
    put("\xb9\0\0\0\0", 5);
  for (const uint8_t *Code = Moved.Start + ReadSize; Code < Moved.End;) {
    Instruction Kept = decodeInstruction(Code, Moved.End);
    uint8_t *Copy = Next;
    put(Code, Kept.Size);
    if (int32_t Displacement = 0; Kept.DisplacementAt) {
      memcpy(&Displacement, Code + Kept.DisplacementAt, sizeof Displacement);
      Displacement += Code - Copy;
      memcpy(Copy + Kept.DisplacementAt, &Displacement, sizeof Displacement);
    }
    Code += Kept.Size;
  }
  put("\xe9", 1);
  putDistanceTo(Moved.End);
  return Entry;
}

bool readsCounter(const uint8_t *Code, const Instruction &Decoded) {
  return (Decoded.Size == sizeof Rdtsc && !memcmp(Code, Rdtsc, 2)) ||
         (Decoded.Size == sizeof Rdtscp && !memcmp(Code, Rdtscp, 3));
}

/// Whether `Test` holds for an instruction, up to the first that is invalid.
template <typename Predicate>
bool anyInstruction(CodeRange Function, Predicate Test) {
  for (const uint8_t *Code = Function.Start; Code < Function.End;) {
    Instruction Each = decodeInstruction(Code, Function.End);
    if (Test(Code, Each))
      return true;
    Code = Each.Size ? Code + Each.Size : Function.End;
  }
  return false;
}

/// The instructions from `Read` on that a jump would overwrite; empty if they
/// cannot be moved. A call cannot, since exceptions unwind by its return
/// address.
CodeRange roomForJump(CodeRange Function, const uint8_t *Read) {
  const uint8_t *End = Read + decodeInstruction(Read, Function.End).Size;
  while (End < Read + JumpSize) {
    Instruction Next = decodeInstruction(End, Function.End);
    if (Next.Size == 0 || Next.Branches || Next.CallsIndirectly ||
        readsCounter(End, Next))
      return {};
    End += Next.Size;
  }
  bool MayBeEntered =
      anyInstruction(Function, [&](const uint8_t *Code, Instruction Each) {
        const uint8_t *Target = Code + Each.Size + Each.Distance;
        return Each.Size == 0 ||
               (Each.Branches && Read < Target && Target < End);
      });
  return MayBeEntered ? CodeRange{} : CodeRange{Read, End};
}

void overwriteWithJump(CodeRange Old, const uint8_t *Target) {
  uintptr_t Page = roundDown(addressOf(Old.Start), PageSize);
  size_t Span = addressOf(Old.End) - Page;
  if (systemCall(SYS_mprotect, Page, Span, PROT_READ | PROT_WRITE | PROT_EXEC))
    return;
  auto *Code = const_cast<uint8_t *>(Old.Start);
  auto Distance = static_cast<int32_t>(Target - Code - JumpSize);
  // No-ops, so that the function still reads well in a debugger.
  memset(Code, 0x90, Old.End - Old.Start);
  Code[0] = 0xe9;
  memcpy(Code + 1, &Distance, sizeof Distance);
  systemCall(SYS_mprotect, Page, Span, PROT_READ | PROT_EXEC);
}

/// Adds to `Moves` the instructions to move for each read of the counter.
/// Returns false if those of some read cannot be moved.
template <size_t Size>
bool findReads(const dl_phdr_info &Module, CodeRange Segment,
               const uint8_t (&Opcode)[Size], Vector<CodeRange> &Moves) {
  for (const uint8_t *Read = Segment.Start;
       (Read = static_cast<const uint8_t *>(
            memmem(Read, Segment.End - Read, Opcode, Size)));
       ++Read) {
    CodeRange Function = functionAround(Module, Read);
    // The bytes may be data, or part of other instructions.
    if (addressOf(Function.Start) == addressOf(realCycles) ||
        !anyInstruction(Function, [&](const uint8_t *Code, Instruction) {
          return Code == Read;
        }))
      continue;
    Moves.push(roomForJump(Function, Read));
    if (!Moves.back().Start)
      return false;
  }
  return true;
}

int redirectModule(dl_phdr_info *Module, size_t, void *) {
  // The vDSO and glibc must keep the real counter to tell the real time. The
  // other libraries here never read it.
  constexpr const char *Spared[] = {"linux-vdso.", "ld-linux", "libc.",
                                    "libm.",       "libgcc_s", "libstdc++."};
  const char *Slash = strrchr(Module->dlpi_name, '/');
  for (const char *Prefix : Spared)
    if (!strncmp(Slash ? Slash + 1 : Module->dlpi_name, Prefix, strlen(Prefix)))
      return 0;
  Vector<CodeRange> Moves;
  // Rewrite all of a module's reads or none, so that it never compares the real
  // counter with the virtual one.
  bool AllCanMove = true;
  for (int Index = 0; Index < Module->dlpi_phnum && AllCanMove; ++Index) {
    const ElfW(Phdr) &Header = Module->dlpi_phdr[Index];
    const auto *Start =
        reinterpret_cast<const uint8_t *>(Module->dlpi_addr + Header.p_vaddr);
    CodeRange Segment{Start, Start + Header.p_filesz};
    if (Header.p_type == PT_LOAD && Header.p_flags == (PF_R | PF_X))
      AllCanMove = findReads(*Module, Segment, Rdtsc, Moves) &&
                   findReads(*Module, Segment, Rdtscp, Moves);
  }
  if (Detours Near; AllCanMove && !Moves.empty() &&
                    Near.start(Moves[0].Start, Moves.size())) {
    for (CodeRange Moved : Moves)
      overwriteWithJump(Moved, Near.add(Moved));
    Near.finish();
  }
  Moves.release();
  return 0;
}

} // namespace

void redirectCycleCounter(uint64_t (*Read)()) {
  unsigned Features = 0, Unused = 0;
  if (!__get_cpuid(1, &Unused, &Unused, &Features, &Unused) ||
      !(Features & bit_OSXSAVE))
    return;
  impact_cycle_source = Read;
  dl_iterate_phdr(redirectModule, nullptr);
}

IMPACT_NOINLINE uint64_t realCycles() { return __builtin_ia32_rdtsc(); }

} // namespace impact::rt
