#include <atomic>
#include <cassert>
#include <thread>

std::atomic<int> Seats{1};

void book() {
  if (Seats > 0)
    --Seats;
}

int main() {
  std::thread Other(book);
  book();
  Other.join();
  assert(Seats == 0);
}
