// A vector clock: for each task, the latest of its epochs that happens before
// the clock's owner, which is a task or an object.
#ifndef IMPACT_RT_MODEL_ORDER_VECTORCLOCK_H
#define IMPACT_RT_MODEL_ORDER_VECTORCLOCK_H

#include "platform/Vector.h"
#include "platform/x86/Vectors.h"

namespace impact::rt {

/// A task's index in vector clocks. Later tasks reuse it.
enum class Slot : uint32_t {};
/// A slot's logical time. It starts at 1, and advances at each release and each
/// lock acquisition.
using Epoch = uint32_t;

inline constexpr unsigned SlotBits = 12;
inline constexpr unsigned EpochBits = 23;

class VectorClock {
public:
  static constexpr uint32_t Lanes = 4;
  /// Epochs fit a signed lane, which SSE2 compares in one instruction.
  using Group = FourNumbers;

  /// Gives an empty clock its first storage. That must never be freed, since a
  /// clock that outgrows it hands it to the runtime's allocator.
  void startIn(Group &Storage) { Groups.startIn(&Storage, 1); }

  IMPACT_INLINE Epoch get(Slot Of) const {
    auto Index = static_cast<uint32_t>(Of);
    return Index / Lanes < Groups.size() ? epochs()[Index] : 0;
  }

  IMPACT_INLINE void set(Slot Of, Epoch Value) {
    auto Index = static_cast<uint32_t>(Of);
    widen(Index / Lanes + 1);
    epochs()[Index] = Value;
  }

  IMPACT_INLINE void join(const VectorClock &Other) {
    uint32_t Count = Other.Groups.size();
    widen(Count);
    Group *Mine = Groups.begin();
    const Group *Theirs = Other.Groups.begin();
    // A call is worth it only for the clocks of dozens of tasks.
    constexpr uint32_t LeastForCall = 8;
    if (IMPACT_UNLIKELY(Count >= LeastForCall))
      return raiseNumbers(Mine, Theirs, Count);
#pragma GCC unroll 1
    for (uint32_t Index = 0; Index < Count; ++Index)
      Mine[Index] = Mine[Index] < Theirs[Index] ? Theirs[Index] : Mine[Index];
  }

  /// The same, and calls `Visit` with each slot that advances.
  template <typename Function>
  IMPACT_INLINE void join(const VectorClock &Other, Function Visit) {
    widen(Other.Groups.size());
    for (uint32_t Index = 0; Index < Other.Groups.size(); ++Index) {
      Group Advances = Groups[Index] < Other.Groups[Index];
      auto Halves = reinterpret_cast<WordPair>(Advances);
      if (!(Halves[0] | Halves[1]))
        continue;
      Groups[Index] = Advances ? Other.Groups[Index] : Groups[Index];
      for (uint32_t Lane = 0; Lane < Lanes; ++Lane)
        if (Advances[Lane])
          Visit(Slot{Index * Lanes + Lane});
    }
  }

  /// Keeps only what `Other` has too.
  void meet(const VectorClock &Other) {
    Groups.resizeUninitialised(min(Groups.size(), Other.Groups.size()));
    for (uint32_t Index = 0; Index < Groups.size(); ++Index)
      Groups[Index] = Groups[Index] < Other.Groups[Index] ? Groups[Index]
                                                          : Other.Groups[Index];
  }

  /// The same as clear() and join(), in one pass.
  IMPACT_INLINE void assign(const VectorClock &Other) {
    Groups.resizeUninitialised(Other.Groups.size());
    for (uint32_t Index = 0; Index < Groups.size(); ++Index)
      Groups[Index] = Other.Groups[Index];
  }

  uint32_t width() const { return Groups.size() * Lanes; }
  bool empty() const { return Groups.empty(); }
  void clear() { Groups.clear(); }
  void release() { Groups.release(); }

private:
  Epoch *epochs() const { return reinterpret_cast<Epoch *>(Groups.begin()); }
  IMPACT_INLINE void widen(uint32_t Count) {
    if (IMPACT_UNLIKELY(Count > Groups.size()))
      Groups.resize(Count);
  }

  Vector<Group> Groups;
};

} // namespace impact::rt

#endif
