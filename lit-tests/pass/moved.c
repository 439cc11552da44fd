// An access that the optimiser hoists, sinks or merges keeps one of its sites,
// and no access appears that the source would not have made.
// RUN: %instrument -g -O2 %s %trace -o %t
// RUN: %t | FileCheck %s --implicit-check-not=derived --implicit-check-not=Untouched

int Limit = 3, Merged, Untouched, Other;
long Items[4];

static int limit(void) { return Limit; }

// CHECK: read 4 Limit main:{{.*}} > hoisted:[[@LINE+3]] > limit:[[@LINE-2]]
__attribute__((noinline)) void hoisted(long *Out, int Count) {
  for (int Index = 0; Index < Count; ++Index)
    Out[Index] = limit();
}

static void choose(int Which) {
  if (Which > 2)
    Merged = Other;
  else
    Merged = 7;
}

// CHECK: write 4 Merged main:{{.*}} > merged:[[@LINE+1]] > choose:{{19|21}}
__attribute__((noinline)) void merged(int Which) { choose(Which); }

__attribute__((noinline)) int speculated(const long *In, int Count) {
  for (int Index = 0; Index < Count; ++Index)
    if (In[Index] < 0)
      ++Untouched;
  return Count > 5 ? Untouched : 0;
}

__attribute__((noinline)) int chosen(int Count) {
  return *(Count > 5 ? &Untouched : &Other);
}

int main(int Count, char **Arguments) {
  (void)Arguments;
  hoisted(Items, Count);
  merged(Count);
  return speculated(Items, Count) + chosen(Count);
}
