#include "model/RuntimeOptions.h"
#include "Fuzz.h"

void impact::fuzz(std::string_view Bytes) {
  if (auto Options = splitRuntimeOptions(Bytes); Options.ok()) {
    require(splitRuntimeOptions(joinRuntimeOptions(*Options)) == Options);
    require(RuntimeOptions::fromText(*Options).toText() == *Options);
  }
}
