#include "engine/noise/Disturbers.h"

namespace impact::rt {

constinit decltype(Disturbers) Disturbers;

} // namespace impact::rt
