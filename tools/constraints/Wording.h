// Words for the threads, objects and events of a run.
#ifndef IMPACT_TOOLS_CONSTRAINTS_WORDING_H
#define IMPACT_TOOLS_CONSTRAINTS_WORDING_H

#include "model/Program.h"

#include <absl/container/flat_hash_map.h>

#include <string>
#include <vector>

namespace impact {

/// Program::locate of each of the run's contexts.
std::vector<Location> locateContexts(const Program &Code, const Run &Done);

class Wording {
public:
  /// The run must outlive this.
  Wording(const Program &Code, const Run &Done);
  /// With an entry for each context; Spellings may also be empty.
  Wording(const Run &Done, std::vector<Location> Places,
          std::vector<std::string> Spellings);

  /// "T0", "T1", as in the runtime's reports.
  static std::string thread(format::ThreadIndex Index);
  /// A thread, a global variable, or the name in the source. Where that does
  /// not tell objects apart, they are numbered by first use: "next (#2)", "#3".
  /// Empty if the event has no object.
  std::string object(const format::Event &Done) const;
  /// "locks queue_lock".
  std::string deed(const format::Event &Done) const;
  /// "waits for the lock queue_lock", for an event that is blocked.
  std::string wait(const format::Event &Next) const;
  /// "pool.c:31 in worker", or empty.
  std::string place(format::ContextIndex Where) const;
  /// " at pool.c:31 in worker", or empty.
  std::string at(format::ContextIndex Where) const;
  /// "T1 locks queue_lock at pool.c:31 in worker".
  std::string sentence(const format::Event &Done) const;
  std::string sentence(size_t Position) const {
    return sentence(Subject.Events[Position]);
  }

  const Location &location(format::ContextIndex Where) const {
    return Places[Where];
  }

private:
  struct Naming {
    std::string Name;
    /// 0 if the name is enough.
    size_t Number = 0;
    bool IsGlobal = false;
  };

  void nameOtherObjects(const std::vector<const format::Event *> &Events);

  const Run &Subject;
  std::vector<Location> Places;
  std::vector<std::string> Spellings;
  absl::flat_hash_map<uint64_t, Naming> Objects;
};

} // namespace impact

#endif
