#include "Fuzz.h"
#include "config/PrimitivesFile.cpp"
#include "config/TextFile.cpp"

void impact::fuzz(std::string_view Bytes) {
  llvm::StringMap<llvm::SmallVector<pass::Primitive, 1>> ByName;
  if (llvm::Error Failure = pass::parsePrimitives(Bytes, "file", ByName))
    require(toString(std::move(Failure)).starts_with("file:"));
  require(ByName.count("") == 0);
}
