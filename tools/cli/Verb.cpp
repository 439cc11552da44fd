#include "cli/Verb.h"

namespace impact {

std::vector<std::string> verbNames() {
  return {
#define IMPACT_VERB(Name, Factory) Name,
#include "cli/Verbs.def"
#undef IMPACT_VERB
  };
}

std::unique_ptr<Verb> makeVerb(const std::string &Wanted) {
#define IMPACT_VERB(Name, Factory)                                             \
  if (Wanted == Name)                                                          \
    return Factory();
#include "cli/Verbs.def"
#undef IMPACT_VERB
  return nullptr;
}

} // namespace impact
