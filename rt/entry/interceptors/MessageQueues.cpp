// POSIX message queues, which are descriptors that can be polled.
#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Deadline.h"

#include <mqueue.h>

using namespace impact::rt;

/// `Real` makes the call on the queue, and with the deadline, that it is given.
template <typename RealCall>
static long callQueue(Action What, mqd_t Queue, const timespec *Time,
                      RealCall Real) {
  Task *Self = Queue >= 0 ? enterRuntime() : nullptr;
  if (!Self)
    return Real(Queue, Time);
  BlockingCall Call(*Self, What, Queue);
  if (!Call.mayWait() || (Time && !isValidDuration(*Time)))
    return Call.makeAsItIs([&] { return Real(Queue, Time); });
  Call.Due = max<uint64_t>(Deadline{Time}.virtualTime(), 1);
  long Result = Call.attempt([&](int On) {
    timespec LongAgo{};
    long Outcome = asKernelResult(Real(On, &LongAgo));
    return Outcome == -ETIMEDOUT ? -EAGAIN : Outcome;
  });
  return Call.finish(Result == -EAGAIN ? -ETIMEDOUT : Result);
}

IMPACT_INTERCEPTOR(int, mq_timedsend, mqd_t Queue, const char *Message,
                   size_t Size, unsigned Priority, const timespec *Time) {
  return callQueue(Action::Send, Queue, Time, [&](int On, const timespec *Due) {
    return REAL(mq_timedsend)(On, Message, Size, Priority, Due);
  });
}

IMPACT_REPLACEMENT(int, mq_send, mqd_t Queue, const char *Message, size_t Size,
                   unsigned Priority) {
  return impact_mq_timedsend(Queue, Message, Size, Priority, nullptr);
}

IMPACT_INTERCEPTOR(ssize_t, mq_timedreceive, mqd_t Queue, char *Message,
                   size_t Size, unsigned *Priority, const timespec *Time) {
  return callQueue(
      Action::Receive, Queue, Time, [&](int On, const timespec *Due) {
        return REAL(mq_timedreceive)(On, Message, Size, Priority, Due);
      });
}

IMPACT_REPLACEMENT(ssize_t, mq_receive, mqd_t Queue, char *Message, size_t Size,
                   unsigned *Priority) {
  return impact_mq_timedreceive(Queue, Message, Size, Priority, nullptr);
}

IMPACT_SYSTEM_CALL_ALIAS(mq_timedsend);
IMPACT_SYSTEM_CALL_ALIAS(mq_timedreceive);
