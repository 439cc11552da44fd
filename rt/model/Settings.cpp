#include "model/Settings.h"

namespace impact::rt {

RunSettings Settings;

} // namespace impact::rt
