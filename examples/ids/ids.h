#pragma once
#include <atomic>

/// Hands out numbers, and never the same one twice.
class Ids {
public:
  int take();

private:
  std::atomic<int> Next{0};
};
