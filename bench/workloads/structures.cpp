// Small structures, which the optimiser moves 16 bytes at a time: each thread
// lets its own particles pull at each other.
#include "Workload.h"

#include <vector>

namespace {

struct Triple {
  double X, Y, Z;
};

struct Particle {
  Triple Place, Speed;
};

void attract(Particle &One, Particle &Other) {
  Triple Gap{One.Place.X - Other.Place.X, One.Place.Y - Other.Place.Y,
             One.Place.Z - Other.Place.Z};
  double Pull = 1 / (1 + Gap.X * Gap.X + Gap.Y * Gap.Y + Gap.Z * Gap.Z);
  One.Speed = {One.Speed.X - Gap.X * Pull, One.Speed.Y - Gap.Y * Pull,
               One.Speed.Z - Gap.Z * Pull};
  Other.Speed = {Other.Speed.X + Gap.X * Pull, Other.Speed.Y + Gap.Y * Pull,
                 Other.Speed.Z + Gap.Z * Pull};
}

} // namespace

int main() {
  constexpr size_t Count = 600, Rounds = 100;
  return runWorkers([](int Rank) {
    uint64_t State = Rank + 1;
    auto Draw = [&] { return nextRandom(State) % 1000 / 10.0; };
    std::vector<Particle> All(Count);
    for (Particle &Each : All)
      Each.Place = {Draw(), Draw(), Draw()};
    for (size_t Round = 0; Round < Rounds; ++Round)
      for (size_t One = 0; One < Count; ++One)
        for (size_t Other = 0; Other < One; ++Other)
          attract(All[One], All[Other]);
    return static_cast<uint64_t>(All[0].Speed.X * All[0].Speed.X);
  });
}
