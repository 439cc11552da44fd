// Message queues, System V semaphores and file locks. No call blocks with the
// turn.
// RUN: %same %s %t
// RUN: %impact run --seed 1 --runs 10 --out %t.out -- %t \
// RUN:   | FileCheck %s --implicit-check-not "cannot see"
// CHECK: Nothing found

#include "Inputs/descriptors.h"
#include <mqueue.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/sem.h>

static const struct timespec Past = {0, 0}, Invalid = {-1, 0};
static int Object;

static void sendToQueue(void) { assert(mq_send(Object, "x", 1, 3) == 0); }
static void takeFromQueue(void) {
  assert(mq_receive(Object, Bytes, 1, 0) == 1);
}

SCENARIO(posixQueue) {
  char Name[32];
  snprintf(Name, sizeof Name, "/impact-calls-%d", getpid());
  struct mq_attr OneByte = {.mq_maxmsg = 1, .mq_msgsize = 1};
  Object = mq_open(Name, O_RDWR | O_CREAT | O_EXCL, 0600, &OneByte);
  mqd_t Reader = mq_open(Name, O_RDONLY), Writer = mq_open(Name, O_WRONLY),
        Eager = mq_open(Name, O_RDWR | O_NONBLOCK);
  assert(Object >= 0 && mq_unlink(Name) == 0);
  unsigned Priority = 0;
  struct timespec Soon = after(CLOCK_REALTIME, 1);
  SHOW(mq_receive(Object, Bytes, 0, 0));
  SHOW(mq_receive(Writer, Bytes, 1, 0));
  SHOW(mq_receive(Eager, Bytes, 1, 0));
  SHOW(mq_timedreceive(Object, Bytes, 1, 0, &Past));
  SHOW(mq_timedreceive(Object, Bytes, 1, 0, &Soon));
  SHOW(mq_timedreceive(Object, Bytes, 1, 0, &Invalid));
  SHOW_INTERRUPTED(0, mq_receive(Object, Bytes, 1, 0));
  SHOW_WITH(sendToQueue, mq_receive(Reader, Bytes, 1, &Priority));
  SHOW(Priority);
  SHOW(mq_timedsend(Object, "x", 1, 0, &Past));
  SHOW(mq_send(Object, "xx", 2, 0));
  SHOW(mq_send(Object, "x", 1, -1));
  SHOW(mq_send(Reader, "x", 1, 0));
  SHOW(mq_send(Eager, "x", 1, 0));
  SHOW(mq_timedsend(Object, "x", 1, 0, &Soon));
  SHOW_WITH(takeFromQueue, mq_send(Writer, "x", 1, 0));
  SHOW(mq_timedreceive(Object, Bytes, 1, 0, &Past));
  closefrom(Object);
}

static int step(int Index, int Change, int Flags) {
  return semop(Object, &(struct sembuf){Index, Change, Flags}, 1);
}
static void raiseSemaphore(void) { step(0, 1, 0); }
static void removeSemaphore(void) {
  awaitBlockedMain();
  semctl(Object, 0, IPC_RMID);
}

SCENARIO(semaphoreSet) {
  Object = semget(IPC_PRIVATE, 1, 0600);
  struct sembuf Down = {0, -1, 0};
  SHOW(step(1, -1, 0));
  SHOW(step(0, -1, IPC_NOWAIT));
  SHOW(step(0, 0, 0));
  SHOW(semop(Object, &Down, 0));
  SHOW(semtimedop(Object, &Down, 1, &Past));
  SHOW(semtimedop(Object, &Down, 1, &Invalid));
  SHOW_INTERRUPTED(SA_RESTART, step(0, -1, 0));
  SHOW_WITH(raiseSemaphore, step(0, -1, 0));
  SHOW(semctl(Object, 0, GETVAL));
  SHOW_WITH(removeSemaphore, step(0, -1, 0));
  SHOW(step(0, -1, 0));
}

static struct {
  long Type;
  char Text[2];
} Letter = {2, "x"}, Received;

static void postLetter(void) { assert(msgsnd(Object, &Letter, 2, 0) == 0); }
static void removeQueue(void) {
  awaitBlockedMain();
  msgctl(Object, IPC_RMID, 0);
}
static void receiveOnceCancelled(void) {
  pthread_cancel(pthread_self());
  SHOW(msgrcv(Object, &Received, 2, 0, 0));
}

SCENARIO(systemVQueue) {
  Object = msgget(IPC_PRIVATE, 0600);
  SHOW(msgsnd(Object, &Received, 2, 0));
  SHOW(msgrcv(Object, &Received, 2, 0, IPC_NOWAIT));
  SHOW_INTERRUPTED(SA_RESTART, msgrcv(Object, &Received, 2, 0, 0));
  SHOW_WITH(postLetter, msgrcv(Object, &Received, 1, 0, 0));
  // The letter stays in the queue.
  SHOW(join(start(receiveOnceCancelled)) == PTHREAD_CANCELED);
  SHOW(msgrcv(Object, &Received, 1, -2, MSG_NOERROR));
  SHOW_WITH(removeQueue, msgrcv(Object, &Received, 2, 0, 0));
  SHOW(msgctl(Object, IPC_RMID, 0));
}

static FILE *Holder;
static int Closes;
static struct flock Whole = {.l_type = F_WRLCK};

static void openTwice(void) {
  Object = memfd_create("lock", 0);
  char Path[32];
  snprintf(Path, sizeof Path, "/proc/self/fd/%d", Object);
  Holder = fopen(Path, "r+");
}
static void closeHolder(void) {
  ++Closes;
  fclose(Holder);
}
static void lockForEver(void) { SHOW(fcntl(Object, F_OFD_SETLKW, &Whole)); }

// Reading `Closes` is a race unless fclose orders memory.
SCENARIO(fileLocks) {
  openTwice();
  SHOW(flock(fileno(Holder), LOCK_SH));
  SHOW(flock(Object, LOCK_EX | LOCK_NB));
  SHOW(flock(Object, 0));
  SHOW(flock(-1, LOCK_EX));
  SHOW_INTERRUPTED(0, flock(Object, LOCK_EX));
  SHOW_WITH(closeHolder, flock(Object, LOCK_EX) == 0 ? Closes : -1);
  close(Object);

  openTwice();
  SHOW(fcntl(fileno(Holder), F_OFD_SETLK, &Whole));
  SHOW(fcntl(Object, F_OFD_SETLK, &Whole));
  SHOW(fcntl(Object, F_OFD_SETLKW, &(struct flock){.l_pid = 1}));
  SHOW(fcntl(Object, F_OFD_SETLKW, 0));
  pthread_t Locker = start(lockForEver);
  usleep(5000);
  pthread_cancel(Locker);
  SHOW(join(Locker) == PTHREAD_CANCELED);
  SHOW_WITH(closeHolder,
            fcntl(Object, F_OFD_SETLKW, &Whole) == 0 ? Closes : -1);
  close(Object);
}
