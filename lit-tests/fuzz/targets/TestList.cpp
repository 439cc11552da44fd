#include "suite/TestList.h"
#include "Fuzz.h"

void impact::fuzz(std::string_view Bytes) {
  parseCTests(Bytes, {}).IgnoreError();
  for (const std::string &Name : parseGoogleTests(Bytes))
    require(Name.find('.') != std::string::npos);
  require(parseGoogleTests(Bytes, Bytes).empty());
}
