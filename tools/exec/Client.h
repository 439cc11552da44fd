// The client of a server's run. It starts once the server listens and has come
// to rest. When it has ended, the server gets to deal with the closed
// connections, and then the run is over.
#ifndef IMPACT_TOOLS_EXEC_CLIENT_H
#define IMPACT_TOOLS_EXEC_CLIENT_H

#include "exec/Capture.h"
#include "exec/SharedChannel.h"
#include "exec/Supervisor.h"

#include <poll.h>

#include <optional>
#include <span>

namespace impact {

class Client {
public:
  static constexpr size_t WatchCount = 2;

  /// Prepares it for a run of `Server`. With `Echo`, its output is shown as it
  /// comes.
  static absl::StatusOr<std::unique_ptr<Client>>
  create(const Target &Server, uint64_t RunNumber, bool IsSerial, bool Echo);

  /// Fills in what to poll, and returns whether it is waiting for the server,
  /// which no descriptor tells of.
  bool watch(std::span<pollfd, WatchCount> Watched) const;
  /// Handles the result of a poll.
  absl::Status advance(std::span<const pollfd, WatchCount> Watched,
                       const SharedChannel &Channel);

  bool hasStarted() const { return Reached >= Stage::Running; }
  /// Empty while it has not ended.
  std::optional<int> waitStatus() const { return Status; }
  bool isOver() const { return Reached == Stage::Over; }

  /// Ends its processes. Returns the end of its output, and puts the hash of
  /// all of it in `Hash`.
  std::string finish(StreamHash &Hash);

private:
  enum class Stage { AwaitsListener, AwaitsRest, Running, HasEnded, Over };

  void enter(Stage Next, const SharedChannel &Channel);
  bool serverIsAtRest(const SharedChannel &Channel) const;

  Launch Start;
  Descriptor Input;
  Capture Output;
  std::unique_ptr<Supervisor> Processes;
  std::optional<int> Status;
  bool IsSerial = false;
  Stage Reached = Stage::AwaitsListener;
  /// The secondsNow() and the server's IdleWaits when it reached that stage.
  double ReachedAt = 0;
  uint32_t IdleWaitsThen = 0;
};

} // namespace impact

#endif
