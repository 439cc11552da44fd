#include "suite/TestList.h"
#include "Fuzz.h"

void impact::fuzz(std::string_view Bytes) {
  parseCTests(Bytes, {}).IgnoreError();
  for (const SuiteTest &Each : parseGoogleTests(Bytes, {}))
    require(Each.What.Command.back().ends_with(Each.Name));
}
