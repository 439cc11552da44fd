// The change takes the lock in the callers, through wrappers, around the same accesses.
#include <pthread.h>
#include <stdlib.h>

struct node {
  struct node *next;
};
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct node *top;

#if CHANGED
static void enter(void) { pthread_mutex_lock(&lock); }
static void leave(void) { pthread_mutex_unlock(&lock); }

#endif
static void push(struct node *node) {
#if CHANGED
#else
  pthread_mutex_lock(&lock);
#endif
  node->next = top;
  top = node;
#if CHANGED
#else
  pthread_mutex_unlock(&lock);
#endif
}

static struct node *pop(void) {
#if CHANGED
#else
  pthread_mutex_lock(&lock);
#endif
  struct node *node = top;
  top = node->next;
#if CHANGED
#else
  pthread_mutex_unlock(&lock);
#endif
  return node;
}

static void *worker(void *arg) {
  struct node *node = malloc(sizeof *node);
#if CHANGED
  enter();
  push(node);
  leave();
  enter();
  node = pop();
  leave();
#else
  push(node);
  node = pop();
#endif
  free(node);
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, worker, 0);
  pthread_create(&b, 0, worker, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
