// The change calls a locking helper under the read lock. The lock prefers writers, so one that queues in between blocks both.
// expect: deadlock
#include <algorithm>
#include <cstdlib>
#include <pthread.h>
#include <thread>
#include <vector>

class Index {
public:
  Index() {
    pthread_rwlockattr_t kind;
    pthread_rwlockattr_init(&kind);
    pthread_rwlockattr_setkind_np(&kind,
                                  PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    pthread_rwlock_init(&lock, &kind);
  }
  void add(int point) {
    pthread_rwlock_wrlock(&lock);
    points.push_back(point);
    pthread_rwlock_unlock(&lock);
  }
  size_t size() {
    pthread_rwlock_rdlock(&lock);
    size_t count = points.size();
    pthread_rwlock_unlock(&lock);
    return count;
  }
  int distance_to_nearest(int target) {
    int best = 1 << 30;
    pthread_rwlock_rdlock(&lock);
#if CHANGED
    size_t count = size(); // here
#else
    size_t count = points.size();
#endif
    for (size_t i = 0; i < count; ++i)
      best = std::min(best, std::abs(points[i] - target));
    pthread_rwlock_unlock(&lock);
    return best;
  }

private:
  pthread_rwlock_t lock;
  std::vector<int> points;
};

int main() {
  Index index;
  index.add(0);
  std::jthread trainer([&] {
    for (int point = 1; point <= 4; ++point)
      index.add(point * 10);
  });
  std::jthread client([&] {
    for (int target = 0; target < 4; ++target)
      if (index.distance_to_nearest(target) > target)
        std::abort();
  });
  return index.size() == 0;
}
