#include "compare/Acceptance.h"
#include "Fuzz.h"

void impact::fuzz(std::string_view Bytes) {
  Acceptance Accepted;
  if (!Accepted.add(Bytes, "accepted.txt").ok())
    return;
  std::string_view Line = "hand-off submit:lock(queue) -> stop:lock(queue)";
  Accepted.covers(Line);
  require(Accepted.add(Line, "accepted.txt").ok() && Accepted.covers(Line));
}
