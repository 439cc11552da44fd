// A program to run, and all that it needs.
#ifndef IMPACT_TOOLS_EXEC_TARGET_H
#define IMPACT_TOOLS_EXEC_TARGET_H

#include "exec/OutputPatterns.h"

#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace impact {

struct Run;

struct Target {
  /// The program, then its arguments.
  std::vector<std::string> Command;
  /// Empty for the current one.
  std::string Directory;
  /// If not empty, the program is a server, and this shell command tests it.
  std::string Client;
  /// What every run reads on standard input.
  std::string Input;
  /// Files that the program writes and that count as its output.
  std::vector<std::string> OutputFiles;
  /// Real time after which a run is killed.
  double TimeoutSeconds = 60;
  /// The limit is only the default, so it may be raised for a program that
  /// Impact slows down too much.
  bool TimeoutIsDefault = true;
  unsigned Jobs = 1;
  /// Changes to the driver's own environment, in order: NAME=VALUE sets a
  /// variable, and NAME alone unsets it.
  std::vector<std::string> Environment;
  OutputPatterns Patterns;
  /// The exit statuses that count as passing.
  std::vector<int> OkStatuses = {0};
  /// The secondsNow() after which Executor::awaitInTime gives up.
  double Cutoff = HUGE_VAL;
  /// If set, is called with the duration of each run abandoned at the Cutoff.
  std::function<void(double Seconds)> OnCutoff;
  /// If set, sees every run that is collected.
  std::function<void(const Run &)> OnRun;
  /// If set, is called with the ID of the process at fault, which stays alive
  /// until it returns.
  std::function<void(int Process)> AttachDebugger;
};

} // namespace impact

#endif
