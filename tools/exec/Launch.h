// All that execve needs, worked out before the fork.
#ifndef IMPACT_TOOLS_EXEC_LAUNCH_H
#define IMPACT_TOOLS_EXEC_LAUNCH_H

#include "exec/Target.h"

#include <absl/status/statusor.h>

#include <map>

namespace impact {

/// Tells a server and its client which run they are part of.
inline constexpr char RunVariable[] = "IMPACT_RUN";

struct Launch {
  std::string Path;
  std::vector<std::string> Arguments, Environment;
  std::string Directory;
  /// The driver's descriptors, by the number that they have in the program.
  std::map<int, int> Descriptors;
  /// No address randomisation and no core files.
  bool Repeatable = false;
  /// The processes that the program starts live as long as its Supervisor, and
  /// do not end with the program.
  bool KeepsDescendants = false;

  /// Finds the program, and joins the driver's environment with the target's.
  static absl::StatusOr<Launch> of(const Target &What);

  void setRunNumber(uint64_t Number);
  /// Has the runtime attach to the channel, as a fork server if there is a
  /// socket. Call it last: it also pads the environment.
  void attachTo(int ChannelFile, int Socket = -1);

  /// Call in a forked child, before execve. Sets up the descriptors, limits and
  /// working directory, and closes every other descriptor above the standard
  /// three.
  bool prepareProcess() const;
};

/// The number that the supervisor's socket has in its process. The channel and
/// the fork server's socket have the next two.
int supervisorDescriptor();

/// The null-terminated form of `Words`, valid as long as they are.
std::vector<char *> pointersTo(const std::vector<std::string> &Words);

} // namespace impact

#endif
