// The driver's side of format::Channel.
#ifndef IMPACT_TOOLS_EXEC_SHAREDCHANNEL_H
#define IMPACT_TOOLS_EXEC_SHAREDCHANNEL_H

#include "exec/Target.h"
#include "model/Program.h"
#include "support/Descriptor.h"

namespace impact {

/// The program can write anywhere in the channel, and may die in the middle of
/// a record, so nothing that is read from it is trusted.
class SharedChannel {
public:
  SharedChannel() = default;
  SharedChannel(const SharedChannel &) = delete;
  ~SharedChannel();

  /// `Channels` is how many there will be, to share a limited address space.
  absl::Status open(unsigned Channels = 1);
  int descriptor() const { return File.get(); }
  const volatile format::Channel &live() const { return *Memory.Header; }

  /// Resets the channel, so that a new process can attach.
  void detach();
  /// Writes the plan and clears the last run's evidence.
  absl::Status prepare(const Plan &Next, const Target &What);
  void setClientRuns(bool Runs) const {
    Memory.Header->Setup.ClientRuns = Runs;
  }
  /// Whether any process of the run has made one.
  bool hasFinding() const;
  /// Removes the files of the Unix sockets that a server has left behind.
  void removeSocketFiles() const;

  /// Adds the tables of a fork server, which all of its runs share.
  absl::Status readServerTables(Program &Known);
  /// Adds the run's tables and contexts to `Known`. Every index in the result
  /// is in range, and it has at least the empty context and the main thread.
  /// See Plan::NeedsTrace for the second argument.
  Run readRun(Program &Known,
              const std::function<bool(const Run &)> &NeedsTrace = {}) const;
  /// Prints the run's warnings, but each only once in a whole search.
  void passOnWarnings() const;

private:
  std::string_view siteTables() const;

  Descriptor File;
  format::ChannelMemory Memory{};
  unsigned Halvings = 0;
  uint32_t ServerTableBytes = 0, Runs = 0;
};

} // namespace impact

#endif
