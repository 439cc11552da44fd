#include "policy/RecordedPolicy.h"

namespace impact::rt {

Answer RecordedPolicy::choose(const Choice &Open) {
  if (Next < Record.size() && Record[Next].Kind == Open.Kind) {
    const format::ChoiceRecord &Made = Record[Next++];
    if (Made.Thread == 0)
      return {Made.Answer};
    for (Task *Each : Open.Tasks)
      if (Each->Index + 1 == Made.Thread && Open.offers(*Each))
        return {Made.Answer, Each, static_cast<uint8_t>(Made.Age)};
  }
  Record = {};
  return Inner.choose(Open);
}

void RecordedPolicy::leavePlan() {
  Record = {};
  Inner.leavePlan();
}

} // namespace impact::rt
