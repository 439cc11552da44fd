// File locks, message queues and semaphore sets give up the turn and order memory.
// RUN: %cc -g -O1 %s -o %t
// RUN: for name in wholeFile openFileRange messageQueue copiedDescriptor \
// RUN:   semaphoreSet systemVQueue; do \
// RUN:   %clean --runs 20 -- %t $name || exit; done
// The older fcntl locks are the process's, and keep no thread out.
// RUN: %exits 66 %search --runs 20 -- %t processLock | FileCheck %s
// CHECK: data-race

#include "Inputs/test.h"
#include <fcntl.h>
#include <mqueue.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/sem.h>

static char Path[64];
static int Count, LockCommand;

static void setLock(int File, int Locks) {
  struct flock Range = {.l_type = Locks ? F_WRLCK : F_UNLCK};
  assert(0 == (LockCommand ? fcntl(File, LockCommand, &Range)
                           : flock(File, Locks ? LOCK_EX : LOCK_UN)));
}

static int Files[2];

static void countUnderLock(int File) {
  for (int Round = 0; Round < 3; ++Round) {
    setLock(File, 1);
    ++Count;
    usleep(100);
    setLock(File, 0);
  }
}
static void countOnFirst(void) { countUnderLock(Files[0]); }
static void countOnSecond(void) { countUnderLock(Files[1]); }

static void countTogether(int Command) {
  LockCommand = Command;
  Files[0] = memfd_create("lock", 0);
  snprintf(Path, sizeof Path, "/proc/self/fd/%d", Files[0]);
  Files[1] = open(Path, O_RDWR);
  together(countOnFirst, countOnSecond);
  assert(Count == 6);
}

SCENARIO(wholeFile) { countTogether(0); }
SCENARIO(openFileRange) { countTogether(F_OFD_SETLKW); }
SCENARIO(processLock) { countTogether(F_SETLKW); }

static mqd_t Queue;
static int Letters[3];

static void sendLetters(void) {
  for (char Index = 0; Index < 3; ++Index) {
    Letters[(int)Index] = 1;
    assert(mq_send(Queue, &Index, 1, 0) == 0);
  }
}

static void receiveLetters(void) {
  char Index = 0;
  for (int Round = 0; Round < 3; ++Round) {
    struct timespec Limit = after(CLOCK_REALTIME, 60000);
    assert(mq_timedreceive(Queue, &Index, 1, 0, &Limit) == 1);
    assert(Letters[(int)Index] == 1);
  }
  struct timespec Soon = after(CLOCK_REALTIME, 1);
  assert(mq_timedreceive(Queue, &Index, 1, 0, &Soon) < 0 && errno == ETIMEDOUT);
}

SCENARIO(messageQueue) {
  snprintf(Path, sizeof Path, "/impact-test-%d", getpid());
  struct mq_attr OneByte = {.mq_maxmsg = 1, .mq_msgsize = 1};
  Queue = mq_open(Path, O_RDWR | O_CREAT | O_EXCL, 0600, &OneByte);
  assert(Queue >= 0 && mq_unlink(Path) == 0);
  together(receiveLetters, sendLetters);
}

static void writeLine(void) {
  usleep(1000);
  assert(write(Files[1], "line\n", 5) == 5);
}

SCENARIO(copiedDescriptor) {
  assert(pipe(Files) == 0);
  FILE *Stream = fdopen(fcntl(Files[0], F_DUPFD_CLOEXEC, 0), "r");
  pthread_t Writer = start(writeLine);
  assert(fgets(Path, sizeof Path, Stream));
  join(Writer);
}

static int Object;

static void countUnderSemaphore(void) {
  for (int Round = 0; Round < 3; ++Round) {
    assert(semop(Object, &(struct sembuf){0, -1, 0}, 1) == 0);
    ++Count;
    usleep(100);
    assert(semop(Object, &(struct sembuf){0, 1, 0}, 1) == 0);
  }
}

SCENARIO(semaphoreSet) {
  Object = semget(IPC_PRIVATE, 1, 0600);
  assert(semctl(Object, 0, SETVAL, 1) == 0);
  together(countUnderSemaphore, countUnderSemaphore);
  struct timespec Moment = {0, 1000000};
  assert(semtimedop(Object, &(struct sembuf){0, -2, 0}, 1, &Moment) < 0 &&
         errno == EAGAIN);
  assert(Count == 6 && semctl(Object, 0, GETVAL) == 1);
  assert(semctl(Object, 0, IPC_RMID) == 0);
}

struct Letter {
  long Type;
  char Text[8192];
};

/// The third does not fit beside the others.
static void postLetters(void) {
  for (int Index = 0; Index < 3; ++Index) {
    Letters[Index] = 1;
    struct Letter Next = {Index + 1, ""};
    assert(msgsnd(Object, &Next, sizeof Next.Text, 0) == 0);
  }
}

static void collectLetters(void) {
  struct Letter Next;
  for (int Index = 0; Index < 3; ++Index) {
    assert(msgrcv(Object, &Next, sizeof Next.Text, 0, 0) == sizeof Next.Text);
    assert(Next.Type == Index + 1 && Letters[Index] == 1);
  }
  assert(msgrcv(Object, &Next, 1, 0, IPC_NOWAIT) < 0 && errno == ENOMSG);
}

SCENARIO(systemVQueue) {
  Object = msgget(IPC_PRIVATE, 0600);
  together(collectLetters, postLetters);
  assert(msgctl(Object, IPC_RMID, 0) == 0);
}
