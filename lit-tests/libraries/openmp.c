// REQUIRES: libomp
// RUN: %cc -g -O1 -fopenmp=libomp %s -o %t && %clean -- %t
// RUN: %exits 66 %impact run --seed 1 --out %t.out -- %t racy 2>&1 | FileCheck %s
// RUN: %cc -g -O1 -fopenmp=libomp %S/../cases/everyday/correct/openmp_loop.c -o %t.loop
// RUN: env MAY_VARY=1 %clean -- %t.loop

int Unguarded;

int main(int Count, char **Arguments) {
  (void)Arguments;
  int Squares[12];
  int Sum = 0, Visits = 0, Later = 0;
#pragma omp parallel num_threads(3)
  {
#pragma omp for schedule(dynamic)
    for (int Index = 0; Index < 12; ++Index)
      Squares[Index] = Index * Index;
#pragma omp for reduction(+ : Sum)
    for (int Index = 0; Index < 12; ++Index)
      Sum += Squares[11 - Index];
#pragma omp critical
    ++Visits;
#pragma omp single
    {
#pragma omp task shared(Later)
      Later = Sum;
#pragma omp taskwait
      ++Later;
    }
    // CHECK: data-race {{.*}}openmp.c:[[#@LINE+2]]
    if (Count > 1)
      Unguarded = Later;
  }
  return Later != 507 || Visits != 3;
}
