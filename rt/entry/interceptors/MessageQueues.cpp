// POSIX message queues, which are descriptors that can be polled.
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"

#include <mqueue.h>

using namespace impact::rt;

/// Returns false, with errno set, if the call must fail instead.
static bool approachQueue(Task &Self, Operation &Transfer, mqd_t Queue,
                          Deadline Limit) {
  if (!isBlocking(Queue, 0) || !Limit.isValid())
    return approach(Self, Transfer), true;
  if (awaitDescriptor(Self, Transfer, Queue, Limit.virtualTime()))
    return true;
  errno = errno == EAGAIN ? ETIMEDOUT : errno;
  return false;
}

IMPACT_INTERCEPTOR(int, mq_timedsend, mqd_t Queue, const char *Message,
                   size_t Size, unsigned Priority, const timespec *Time) {
  if (Task *Self = Queue >= 0 ? enterRuntime() : nullptr) {
    Operation Send = channelOperation(*Self, Action::Send, Queue);
    if (!approachQueue(*Self, Send, Queue, {Time}))
      return -1;
    Send.Changed = true;
    commitTransfer(*Self, Send);
  }
  return REAL(mq_timedsend)(Queue, Message, Size, Priority, Time);
}

IMPACT_REPLACEMENT(int, mq_send, mqd_t Queue, const char *Message, size_t Size,
                   unsigned Priority) {
  return impact_mq_timedsend(Queue, Message, Size, Priority, nullptr);
}

IMPACT_INTERCEPTOR(ssize_t, mq_timedreceive, mqd_t Queue, char *Message,
                   size_t Size, unsigned *Priority, const timespec *Time) {
  auto Real = [&] {
    return REAL(mq_timedreceive)(Queue, Message, Size, Priority, Time);
  };
  Task *Self = Queue >= 0 ? enterRuntime() : nullptr;
  if (!Self)
    return Real();
  Operation Receive = channelOperation(*Self, Action::Receive, Queue);
  if (!approachQueue(*Self, Receive, Queue, {Time}))
    return -1;
  ssize_t Result = Real();
  Receive.Flags |= Result < 0 ? Event::Failed : 0;
  Receive.Changed = Result >= 0;
  commitTransfer(*Self, Receive);
  return Result;
}

IMPACT_REPLACEMENT(ssize_t, mq_receive, mqd_t Queue, char *Message, size_t Size,
                   unsigned *Priority) {
  return impact_mq_timedreceive(Queue, Message, Size, Priority, nullptr);
}
