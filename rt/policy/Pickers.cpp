#include "policy/Pickers.h"

namespace impact::rt {
namespace {

/// Picks any enabled task, all with the same odds.
class RandomPicker final : public Picker {
public:
  explicit RandomPicker(const OptionSet &Given)
      : Picker(Given), SwitchRate(Given.SwitchRate) {}

  /// This draw has no use, and other pickers need none. Removing it would only
  /// change the schedule that each seed gives.
  void admitted(Task &) override { Chance.next(); }

private:
  bool keepsRunning(const RunState &, Task &) override {
    return !Chance.perThousand(SwitchRate);
  }
  Task &pickAmong(Span<Task *const> Enabled) override {
    return *Enabled[Enabled.size() > 1 ? Chance.below(Enabled.size()) : 0];
  }

  uint64_t SwitchRate;
};

/// Picks the enabled task with the highest priority.
class PriorityPicker : public Picker {
public:
  using Picker::Picker;

  void admitted(Task &Newcomer) final {
    Priorities.resize(max(Priorities.size(), Newcomer.Row + 1));
    Priorities[Newcomer.Row] = firstPriority();
  }

protected:
  /// First priorities lie above this, and those of demoted tasks below.
  static constexpr uint64_t Floor = uint64_t{1} << 62;

  virtual uint64_t firstPriority() { return randomPriority(Chance); }
  static uint64_t randomPriority(Random &Draws) {
    return Floor | Draws.next() >> 2;
  }

  /// By row.
  OwnedVector<uint64_t> Priorities;

private:
  Task &pickAmong(Span<Task *const> Enabled) final {
    Task *Best = Enabled[0];
    for (Task *Each : Enabled)
      if (Priorities[Each->Row] > Priorities[Best->Row])
        Best = Each;
    return *Best;
  }
};

/// Never preempts. When a task blocks, the oldest or the newest runs next.
class AgePicker final : public PriorityPicker {
public:
  explicit AgePicker(const OptionSet &Given)
      : PriorityPicker(Given),
        PrefersOldest(Given.Picker == PickerKind::Oldest) {}

private:
  uint64_t firstPriority() override {
    ++Admitted;
    return PrefersOldest ? 2 * Floor - Admitted : Floor + Admitted;
  }
  bool keepsRunning(const RunState &, Task &) override { return true; }

  bool PrefersOldest;
  uint64_t Admitted = 0;
};

/// Gives tasks random priorities, and demotes the running one at a few random
/// steps. Burckhardt et al., "A Randomized Scheduler with Probabilistic
/// Guarantees of Finding Bugs", ASPLOS 2010.
class PctPicker final : public PriorityPicker {
public:
  explicit PctPicker(const OptionSet &Given) : PriorityPicker(Given) {
    constexpr uint64_t DeepestBug = 1000;
    for (uint64_t Depth = 1; Depth < min(Given.PctDepth, DeepestBug); ++Depth)
      ChangePoints.push(1 + Chance.below(Given.PctSteps));
  }

private:
  bool keepsRunning(const RunState &, Task &Current) override {
    ++Points;
    for (uint64_t Point : ChangePoints)
      if (Point == Points)
        Priorities[Current.Row] = --Lowest;
    return false;
  }

  OwnedVector<uint64_t> ChangePoints;
  uint64_t Points = 0, Lowest = Floor;
};

/// Gives each event a random priority, and draws it anew when another event on
/// its object has run. Yuan et al., "Partial Order Aware Concurrency Sampling",
/// CAV 2018.
class PosPicker final : public PriorityPicker {
public:
  explicit PosPicker(const OptionSet &Given)
      : PriorityPicker(Given), StartsTogether(Chance.below(2) == 0) {}

private:
  bool keepsRunning(const RunState &Run, Task &Current) override {
    // Copies, which the compiler can keep in registers.
    uint64_t Object = Current.LatestObject, *ByRow = Priorities.begin();
    Random Draws = Chance;
    for (Task *Each : Run.Tasks)
      if (Each == &Current || (Object != 0 && Each->Next.Object == Object))
        ByRow[Each->Row] = randomPriority(Draws);
    Chance = Draws;
    return StartsTogether && Current.Next.What == Action::Create;
  }

  /// Whether a task creates its next thread before the earlier ones run. Short
  /// threads would otherwise seldom overlap all at once.
  bool StartsTogether;
};

} // namespace

Picker *makePicker(const OptionSet &Given) {
  switch (Given.Picker) {
  case PickerKind::Random:
    return new RandomPicker(Given);
  case PickerKind::Pct:
    return new PctPicker(Given);
  case PickerKind::Pos:
    return new PosPicker(Given);
  case PickerKind::Oldest:
  case PickerKind::Newest:
    return new AgePicker(Given);
  }
  __builtin_unreachable();
}

} // namespace impact::rt
