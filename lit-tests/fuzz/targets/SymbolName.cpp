#include "Fuzz.h"
#include "ir/Names.cpp"

// LLVM does the demangling; Impact parses only its result.
void impact::fuzz(std::string_view Bytes) {
  std::string Name = pass::withoutGroups(Bytes);
  require(Name.find('(') == std::string::npos ||
          Name.find("operator") != std::string::npos);
}
