// Lists all that a replay file holds from outside the program. Any of it may be
// a secret.
#ifndef IMPACT_TOOLS_REPLAY_INPUTLISTING_H
#define IMPACT_TOOLS_REPLAY_INPUTLISTING_H

#include "replay/ReplayFile.h"

namespace impact {

/// The environment, the standard streams and the inputs. Without `All`, long
/// data is cut short and clock readings and turns are left out, and the text
/// says so.
std::string listInputs(const SavedRun &Saved, bool All);

} // namespace impact

#endif
