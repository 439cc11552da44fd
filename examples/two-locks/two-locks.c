// Two threads take two locks. With -DSWAPPED they take them in the same order.
#include <pthread.h>

static pthread_mutex_t Accounts = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t Branches = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t Cards = PTHREAD_MUTEX_INITIALIZER;
int Updates;

static void *update(void *Unused) {
  for (int Round = 0; Round < 4; ++Round) {
    if (Round == 2) {
#ifdef SWAPPED
      pthread_mutex_lock(&Accounts);
      pthread_mutex_lock(&Branches);
#else
      pthread_mutex_lock(&Branches);
      pthread_mutex_lock(&Accounts);
#endif
      ++Updates;
      pthread_mutex_unlock(&Accounts);
      pthread_mutex_unlock(&Branches);
    } else {
      pthread_mutex_lock(&Cards);
      pthread_mutex_lock(&Accounts);
      ++Updates;
      pthread_mutex_unlock(&Accounts);
      pthread_mutex_unlock(&Cards);
    }
  }
  return Unused;
}

static void *audit(void *Unused) {
  for (int Round = 0; Round < 2; ++Round) {
    pthread_mutex_lock(&Accounts);
    pthread_mutex_lock(&Branches);
    ++Updates;
    pthread_mutex_unlock(&Branches);
    pthread_mutex_unlock(&Accounts);
  }
  return Unused;
}

int main(void) {
  pthread_t Updater, Auditor;
  pthread_create(&Updater, NULL, update, NULL);
  pthread_create(&Auditor, NULL, audit, NULL);
  pthread_join(Updater, NULL);
  pthread_join(Auditor, NULL);
  return 0;
}
