// Stands in for libFuzzer in an ordinary build.
#include "Fuzz.h"
#include "support/Files.h"

int main(int ArgumentCount, char **Arguments) {
  for (int Index = 1; Index < ArgumentCount; ++Index)
    impact::fuzz(impact::readFile(Arguments[Index]).value());
}
