// The change wraps globals and free functions in a class, under other names.
#include <atomic>
#include <map>
#include <shared_mutex>
#include <thread>

#if CHANGED
class Directory {
public:
  int lookUp(int key) {
    ++queries_;
    std::shared_lock guard(mutex_);
    auto found = entries_.find(key);
    return found == entries_.end() ? 0 : found->second;
  }
  void assign(int key, int value) {
    std::lock_guard guard(mutex_);
    entries_.insert_or_assign(key, value);
  }

private:
  std::shared_mutex mutex_;
  std::map<int, int> entries_;
  std::atomic<int> queries_{0};
};

int main() {
  Directory directory;
  std::thread writer(&Directory::assign, &directory, 1, 5);
  std::thread reader([&] { directory.lookUp(1); });
  directory.lookUp(2);
  writer.join();
  reader.join();
}
#else
std::shared_mutex mutex;
std::map<int, int> table;
std::atomic<int> gets;

int get(int key) {
  gets++;
  std::shared_lock guard(mutex);
  return table.count(key) ? table.at(key) : 0;
}

void put(int key, int value) {
  std::lock_guard guard(mutex);
  table[key] = value;
}

int main() {
  std::thread writer(put, 1, 5);
  std::thread reader(get, 1);
  get(2);
  writer.join();
  reader.join();
}
#endif
