// Finds uses of locks, condition variables and threads whose behaviour is
// undefined.
#ifndef IMPACT_RT_OBSERVE_DETECT_MISUSE_H
#define IMPACT_RT_OBSERVE_DETECT_MISUSE_H

#include "observe/Observer.h"

namespace impact::rt {

class MisuseDetector : public Observer {
public:
  Interest start();
  void after(Task &Self, Operation &Done);
};

} // namespace impact::rt

#endif
