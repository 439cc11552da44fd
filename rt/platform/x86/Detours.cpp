#include "platform/x86/Detours.h"

#include "platform/System.h"
#include "platform/x86/Debugger.h"
#include "platform/x86/Instruction.h"

#include <cpuid.h>
#include <cstring>
#include <sys/mman.h>

/// Calls the handler that lies above its return address, with the argument
/// above that.
extern "C" void impactDetourThunk();

// 0xe7 selects the x87, SSE, AVX and AVX-512 state, at most 2,688 bytes.
__asm__(R"(
  .pushsection .text
  .hidden impactDetourThunk
  .type impactDetourThunk, @function
impactDetourThunk:
  pushfq
  .irp Name, rbp, rsi, rdi, r8, r9, r10, r11, rdx, rcx, rax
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
  mov 104(%rbp), %edi
  mov %rbp, %rsi
  call *96(%rbp)
  xor %edx, %edx
  mov $0xe7, %eax
  xrstor64 (%rsp)
  mov %rbp, %rsp
  .irp Name, rax, rcx, rdx, r11, r10, r9, r8, rdi, rsi, rbp
  pop %\Name
  .endr
  popfq
  ret
  .size impactDetourThunk, . - impactDetourThunk
  .popsection
)");

namespace impact::rt {
namespace {

constexpr size_t JumpSize = 5;

bool canSaveRegisters() {
  unsigned Features = 0, Unused = 0;
  return __get_cpuid(1, &Unused, &Unused, &Features, &Unused) &&
         Features & bit_OSXSAVE;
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

/// The instructions from `First` on that a jump would overwrite; empty if they
/// cannot be moved. A call cannot, since exceptions unwind by its return
/// address.
CodeRange roomForJump(CodeRange Function, const uint8_t *First) {
  // rdtsc, rdtscp and pause may need a jump of their own.
  auto MayBeReplaced = [](const uint8_t *Code) {
    return (Code[0] == 0x0f && (Code[1] == 0x31 || Code[1] == 0x01)) ||
           (Code[0] == 0xf3 && Code[1] == 0x90);
  };
  const uint8_t *End = First + decodeInstruction(First, Function.End).Size;
  while (End < First + JumpSize) {
    Instruction Next = decodeInstruction(End, Function.End);
    if (Next.Size == 0 || Next.Branches || Next.CallsIndirectly ||
        MayBeReplaced(End))
      return {};
    End += Next.Size;
  }
  bool MayBeEntered =
      anyInstruction(Function, [&](const uint8_t *Code, Instruction Each) {
        const uint8_t *Target = Code + Each.Size + Each.Distance;
        return Each.Size == 0 ||
               (Each.Branches && First < Target && Target < End);
      });
  return MayBeEntered ? CodeRange{} : CodeRange{First, End};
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

/// Returns null if there is no room within the reach of a jump.
uint8_t *mapCodeNear(uintptr_t Code, size_t Size) {
  constexpr size_t Reach = size_t{1} << 29;
  // First below the module, where neither the heap nor the stack grows. Below
  // the libraries, though, lie the runtime's own large tables.
  constexpr bool Sides[] = {true, false};
  for (bool Below : Sides)
    for (size_t Gap = 1 << 16; Gap + Size < min(Reach, Code); Gap += Gap / 4) {
      uintptr_t Wanted =
          roundDown(Below ? Code - Gap - Size : Code + Gap, PageSize);
      if (systemCall(SYS_mmap, Wanted, Size, PROT_READ | PROT_WRITE | PROT_EXEC,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1,
                     0) == static_cast<long>(Wanted))
        return reinterpret_cast<uint8_t *>(Wanted);
    }
  return nullptr;
}

/// Calls `Use` with each segment of code, for as long as it returns true.
template <typename Function>
bool forEachCodeSegment(const dl_phdr_info &Module, Function Use) {
  for (int Index = 0; Index < Module.dlpi_phnum; ++Index) {
    const ElfW(Phdr) &Header = Module.dlpi_phdr[Index];
    const auto *Start =
        reinterpret_cast<const uint8_t *>(Module.dlpi_addr + Header.p_vaddr);
    if (Header.p_type == PT_LOAD && Header.p_flags == (PF_R | PF_X) &&
        !Use(CodeRange{Start, Start + Header.p_filesz}))
      return false;
  }
  return true;
}

/// Whether the instruction has a lock prefix, or is an xchg with memory. A
/// fence may be written as `lock or` on the stack, and counts too.
bool isAtomic(const uint8_t *Code, Instruction Decoded) {
  const uint8_t *End = Code + Decoded.Size;
  Code += Code < End && *Code == 0x66;
  if (Code < End && *Code == 0xf0)
    return true;
  Code += Code < End && (*Code & 0xf0) == 0x40;
  return Code + 1 < End && (*Code & 0xfe) == 0x86 && Code[1] < 0xc0;
}

} // namespace

bool Detours::start(const void *Code, size_t Count, DetourHandler *Handler) {
  if (!canSaveRegisters())
    return false;
  constexpr size_t LongestDetour = 80;
  Size = roundUp(2 * sizeof(void *) + Count * LongestDetour, PageSize);
  Start = Next = mapCodeNear(addressOf(Code), Size);
  if (!Start)
    return false;
  uintptr_t Functions[] = {addressOf(impactDetourThunk), addressOf(Handler)};
  put(Functions, sizeof Functions);
  return true;
}

void Detours::finish() {
  systemCall(SYS_mprotect, Start, Size, PROT_READ | PROT_EXEC);
}

void Detours::put(const void *Bytes, size_t Count) {
  Next = static_cast<uint8_t *>(mempcpy(Next, Bytes, Count));
}

void Detours::putDistanceTo(const uint8_t *Target) {
  auto Distance = static_cast<int32_t>(Target - Next - sizeof(int32_t));
  put(&Distance, sizeof Distance);
}

void Detours::putHandlerCall(uint32_t Argument) {
  // lea -128(%rsp), %rsp, past the red zone; push $Argument
  put("\x48\x8d\x64\x24\x80\x68", 6);
  put(&Argument, sizeof Argument);
  // push the handler; call the thunk; lea 144(%rsp), %rsp
  put("\xff\x35", 2);
  putDistanceTo(Start + sizeof(void *));
  put("\xff\x15", 2);
  putDistanceTo(Start);
  put("\x48\x8d\xa4\x24\x90\0\0\0", 8);
}

void Detours::replace(CodeRange Moved) {
  size_t FirstSize = decodeInstruction(Moved.Start, Moved.End).Size;
  const uint8_t *Entry = Next;
  putHandlerCall(FirstSize);
  for (const uint8_t *Code = Moved.Start + FirstSize; Code < Moved.End;) {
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
  overwriteWithJump(Moved, Entry);
}

const void *Detours::callBefore(const void *Target, uint32_t Argument) {
  const uint8_t *Entry = Next;
  putHandlerCall(Argument);
  // jmp *0(%rip)
  put("\xff\x25\0\0\0\0", 6);
  put(&Target, sizeof Target);
  return Entry;
}

bool findRoomForJumps(const dl_phdr_info &Module, const char *Opcode,
                      Vector<CodeRange> &Moves) {
  bool AllCanMove = true;
  forEachCodeSegment(Module, [&](CodeRange Segment) {
    for (const uint8_t *Found = Segment.Start;
         (Found = static_cast<const uint8_t *>(
              memmem(Found, Segment.End - Found, Opcode, strlen(Opcode))));
         ++Found) {
      CodeRange Function = functionAround(Module, Found);
      // The bytes may be data, or part of other instructions.
      if (isRuntimeCode(addressOf(Found)) ||
          !anyInstruction(Function, [&](const uint8_t *Code, Instruction) {
            return Code == Found;
          }))
        continue;
      if (CodeRange Moved = roomForJump(Function, Found); Moved.Start)
        Moves.push(Moved);
      else
        AllCanMove = false;
    }
    return true;
  });
  return AllCanMove;
}

void replaceInstructions(const Vector<CodeRange> &Moves,
                         DetourHandler *Handler) {
  Detours Near;
  if (Moves.empty() || !Near.start(Moves[0].Start, Moves.size(), Handler))
    return;
  for (CodeRange Moved : Moves)
    Near.replace(Moved);
  Near.finish();
}

bool hasAtomicInstructions(const dl_phdr_info &Module) {
  return !forEachCodeSegment(Module, [&](CodeRange Segment) {
    for (const uint8_t *Code = Segment.Start; Code < Segment.End;) {
      CodeRange Function = functionAround(Module, Code);
      if (anyInstruction(Function, isAtomic))
        return false;
      Code = max(Function.End, Code + 1);
    }
    return true;
  });
}

} // namespace impact::rt
