// Array loops: a five-point stencil on a shared grid, with a barrier each
// sweep.
#include "Workload.h"

#include <pthread.h>
#include <vector>

int main() {
  constexpr int Side = 1000, Sweeps = 150;
  std::vector<double> Grids[2];
  for (auto &Grid : Grids)
    for (int Index = 0; Index < Side * Side; ++Index)
      Grid.push_back(Index % 97);
  pthread_barrier_t Barrier;
  pthread_barrier_init(&Barrier, nullptr, Workers);
  return runWorkers([&](int Rank) {
    int First = 1 + Rank * (Side - 2) / Workers;
    int End = 1 + (Rank + 1) * (Side - 2) / Workers;
    for (int Sweep = 0; Sweep < Sweeps; ++Sweep) {
      const double *From = Grids[Sweep % 2].data();
      double *To = Grids[1 - Sweep % 2].data();
      for (int Row = First; Row < End; ++Row)
        for (int At = Row * Side + 1; At < (Row + 1) * Side - 1; ++At)
          To[At] = (From[At - 1] + From[At + 1] + From[At - Side] +
                    From[At + Side] + From[At]) /
                   5;
      pthread_barrier_wait(&Barrier);
    }
    return static_cast<uint64_t>(Grids[0][First * Side + Side / 2]);
  });
}
