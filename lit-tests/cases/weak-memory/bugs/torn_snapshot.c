// The change drops the reader's fence from a sequence lock, so its second look at the
// counter can be older than the data it read.
// expect: crash
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_uint sequence;
static atomic_int debit, credit;

static void *book(void *unused) {
  for (int amount = 1; amount <= 3; amount++) {
    unsigned start = atomic_load_explicit(&sequence, memory_order_relaxed);
    atomic_store_explicit(&sequence, start + 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_release);
    atomic_store_explicit(&debit, amount, memory_order_relaxed);
    atomic_store_explicit(&credit, -amount, memory_order_relaxed);
    atomic_store_explicit(&sequence, start + 2, memory_order_release);
  }
  return unused;
}

static int balance(void) {
  for (;;) {
    unsigned before = atomic_load_explicit(&sequence, memory_order_acquire);
    int sum = atomic_load_explicit(&debit, memory_order_relaxed) +
              atomic_load_explicit(&credit, memory_order_relaxed);
#if CHANGED
#else
    atomic_thread_fence(memory_order_acquire);
#endif
    if (before % 2 == 0 &&
        before == atomic_load_explicit(&sequence, memory_order_relaxed))
      return sum;
  }
}

int main(void) {
  pthread_t writer;
  pthread_create(&writer, 0, book, 0);
  for (int look = 0; look < 3; look++)
    assert(balance() == 0);
  return pthread_join(writer, 0);
}
