// One line on the terminal that says how a long job is going.
#ifndef IMPACT_TOOLS_SUPPORT_PROGRESS_H
#define IMPACT_TOOLS_SUPPORT_PROGRESS_H

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace impact {

/// Draws on standard error, ten times a second at most, so it is cheap to feed
/// after every run.
class Progress {
public:
  /// Draws nothing. This is for tests, and for output that is not a terminal.
  Progress() = default;
  /// With `Logs` and not `Visible`, forecast() still prints a few plain lines.
  Progress(bool Visible, bool Logs) : Visible(Visible), Logs(Logs) {}
  Progress(const Progress &) = delete;
  ~Progress() { clear(); }

  /// What the runs belong to, such as one test of a suite. Resets the rate.
  void setSubject(std::string Name);
  /// What the runs are for just now, such as "old program".
  void setPhase(std::string Name) { Phase = std::move(Name); }
  /// `LastNewRun` is the latest run that showed a new behaviour.
  void update(uint64_t Runs, uint64_t Behaviours, uint64_t LastNewRun);
  /// For a job whose end can be foreseen. A log gets the text too, after two
  /// seconds and then ever more seldom.
  void forecast(absl::FunctionRef<std::string()> Text);
  /// Shows just this text, at once.
  void show(std::string_view Line);
  /// Call before anything else is written to the terminal.
  void clear();

private:
  /// Whether it is time to draw again. Sets `Now`.
  bool isDue(double &Now);
  std::string labels() const;

  bool Visible = false, Logs = false, Drawn = false;
  double Started = 0, LastDrawn = 0;
  std::string Subject, Phase;
};

} // namespace impact

#endif
