#include "observe/Observers.h"

namespace impact::rt {

constinit AllObservers Observers;

} // namespace impact::rt
