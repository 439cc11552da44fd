// Turns the end of a run into a finding or an error, where something outside
// the program has had the last word: its client, or the saved run that it
// repeats.
#ifndef IMPACT_TOOLS_EXEC_SERVERENDING_H
#define IMPACT_TOOLS_EXEC_SERVERENDING_H

#include "exec/Target.h"
#include "model/Run.h"

#include <absl/status/status.h>

#include <optional>

namespace impact {

/// The error for a run whose client was never started. `WaitStatus` is the
/// server's, or empty if that had not ended by the time limit.
absl::Status neverListened(const Run &Done, const Target &Server,
                           std::optional<int> WaitStatus);

/// Whether a server with this wait status has died of a signal that is not the
/// usual way to stop one.
bool serverHasCrashed(int WaitStatus);

/// Adds a finding unless the client has passed. `WaitStatus` is empty if it had
/// not ended by the time limit.
void judgeClient(Run &Done, const Target &Server,
                 std::optional<int> WaitStatus);

/// Whether the replay has sent all that the saved run did, byte for byte.
bool hasSentTheSame(const Run &Done, const Run &Saved);

/// For a replay that has come to the end of the saved run. Whoever judged that
/// run from outside is not there, but would judge the same bytes alike.
void repeatSavedEnding(Run &Done, const Run &Saved);

/// A send that has killed the program with SIGPIPE never returned. This gives
/// it the result with which a replay raises that signal again.
void finishFatalSend(Run &Done);

} // namespace impact

#endif
