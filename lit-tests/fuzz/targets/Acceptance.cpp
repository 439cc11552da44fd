#include "Fuzz.h"
#include "compare/AcceptedBehaviours.h"

void impact::fuzz(std::string_view Bytes) {
  AcceptedBehaviours Accepted;
  if (!Accepted.add(Bytes, "accepted.txt").ok())
    return;
  std::string_view Line = "hand-off submit:lock(queue) -> stop:lock(queue)";
  Accepted.covers(Line);
  require(Accepted.add(Line, "accepted.txt").ok() && Accepted.covers(Line));
}
