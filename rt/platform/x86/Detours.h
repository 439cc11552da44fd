// Makes loaded code call a function of the runtime's, by way of a few generated
// instructions. Only while there is one thread.
#ifndef IMPACT_RT_PLATFORM_X86_DETOURS_H
#define IMPACT_RT_PLATFORM_X86_DETOURS_H

#include "platform/Vector.h"
#include "platform/elf/Functions.h"

namespace impact::rt {

/// The registers that a handler may change. All others keep their values.
struct DetourRegisters {
  uint64_t Rax, Rcx, Rdx;
};
using DetourHandler = void(uint32_t Argument, DetourRegisters &Registers);

/// A page or more of detours for one module. They must lie near the module,
/// since a jump reaches only 2 GiB.
class Detours {
public:
  /// Maps room for `Count` detours near `Code`. Returns false if there is none.
  bool start(const void *Code, size_t Count, DetourHandler *Handler);
  /// Calls the handler in place of the first instruction of `Moved`, which
  /// comes from findRoomForJumps(). The argument is that instruction's size.
  void replace(CodeRange Moved);
  /// Returns a function that calls the handler, and then jumps to `Target`.
  const void *callBefore(const void *Target, uint32_t Argument);
  void finish();

private:
  void put(const void *Bytes, size_t Count);
  /// Writes the relative address that ends a jump or call instruction.
  void putDistanceTo(const uint8_t *Target);
  void putHandlerCall(uint32_t Argument);

  uint8_t *Start = nullptr, *Next = nullptr;
  size_t Size = 0;
};

/// For each of the module's instructions that is exactly `Opcode`, adds to
/// `Moves` the instructions that a jump in its place would overwrite. Returns
/// false if some cannot be moved, and leaves those out.
bool findRoomForJumps(const dl_phdr_info &Module, const char *Opcode,
                      Vector<CodeRange> &Moves);

/// Detours::replace() for each of `Moves`, which must all lie in one module.
/// Does nothing if there is no room for the detours.
void replaceInstructions(const Vector<CodeRange> &Moves,
                         DetourHandler *Handler);

/// Whether any function of the module has an atomic read-modify-write.
bool hasAtomicInstructions(const dl_phdr_info &Module);

} // namespace impact::rt

#endif
