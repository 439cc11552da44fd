// A node of an ad-hoc network: five threads pass packets through four queues,
// for as many milliseconds as the argument says.
//
// With -DTRY_WAIT the router no longer waits for room to broadcast. It then
// announces a packet even when it had to drop it.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

enum { Slots = 2, Millisecond = 1000 };
enum Packet { Local, Broadcast, Transit, Kinds };

struct Queue {
  pthread_mutex_t Lock;
  sem_t Free, Used;
  unsigned Written, Read;
  enum Packet Packets[Slots];
};
static struct Queue Input, Inbox, Delayed, Output;

static void store(struct Queue *To, enum Packet Next) {
  pthread_mutex_lock(&To->Lock);
  To->Packets[To->Written++ % Slots] = Next;
  pthread_mutex_unlock(&To->Lock);
}

static void put(struct Queue *To, enum Packet Next) {
  sem_wait(&To->Free);
  store(To, Next);
  sem_post(&To->Used);
}

static enum Packet take(struct Queue *From) {
  sem_wait(&From->Used);
  pthread_mutex_lock(&From->Lock);
  enum Packet Next = From->Packets[From->Read++ % Slots];
  pthread_mutex_unlock(&From->Lock);
  sem_post(&From->Free);
  return Next;
}

static void broadcast(enum Packet Next) {
#ifdef TRY_WAIT
  if (sem_trywait(&Delayed.Free) == 0)
    store(&Delayed, Next);
#else
  sem_wait(&Delayed.Free);
  store(&Delayed, Next);
#endif
  sem_post(&Delayed.Used);
  int Announced = 0;
  sem_getvalue(&Delayed.Used, &Announced);
  assert(Announced <= Slots);
}

static void *route(void *Unused) {
  for (;;) {
    enum Packet Next = take(&Input);
    if (Next == Broadcast)
      broadcast(Next);
    else
      put(Next == Local ? &Inbox : &Output, Next);
  }
  return Unused;
}

static void *generate(void *Unused) {
  for (unsigned Count = 0;; ++Count) {
    put(&Input, (enum Packet)(Count % Kinds));
    usleep(5 * Millisecond);
  }
  return Unused;
}

/// Answers each packet for this node with a broadcast.
static void *use(void *Unused) {
  for (;;) {
    take(&Inbox);
    put(&Input, Broadcast);
  }
  return Unused;
}

/// Broadcasts wait a while, so that neighbours do not all send at once.
static void *delay(void *Unused) {
  for (unsigned Seed = 1;;) {
    enum Packet Next = take(&Delayed);
    usleep((2 + rand_r(&Seed) % 8) * Millisecond);
    put(&Output, Next);
  }
  return Unused;
}

/// Half of the attempts fail, and those packets are tried again later.
static void *transmit(void *Unused) {
  for (unsigned Seed = 2;;) {
    enum Packet Next = take(&Output);
    usleep(Millisecond);
    if (rand_r(&Seed) % 2)
      put(&Delayed, Next);
  }
  return Unused;
}

int main(int Count, char **Arguments) {
  struct Queue *Queues[] = {&Input, &Inbox, &Delayed, &Output};
  for (size_t Index = 0; Index < sizeof Queues / sizeof Queues[0]; ++Index) {
    pthread_mutex_init(&Queues[Index]->Lock, NULL);
    sem_init(&Queues[Index]->Free, 0, Slots);
    sem_init(&Queues[Index]->Used, 0, 0);
  }
  void *(*Bodies[])(void *) = {route, generate, use, delay, transmit};
  for (size_t Index = 0; Index < sizeof Bodies / sizeof Bodies[0]; ++Index) {
    pthread_t Thread;
    pthread_create(&Thread, NULL, Bodies[Index], NULL);
    pthread_detach(Thread);
  }
  usleep((Count > 1 ? strtol(Arguments[1], NULL, 10) : 60) * Millisecond);
  return 0;
}
