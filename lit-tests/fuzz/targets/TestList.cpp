#include "Fuzz.h"
#include "suite/Listings.h"

void impact::fuzz(std::string_view Bytes) {
  parseCTests(Bytes, {}).IgnoreError();
  for (const std::string &Name : parseGoogleTests(Bytes))
    require(Name.find('.') != std::string::npos);
  require(parseGoogleTests(Bytes, Bytes).empty());

  // Meson's two files, and a Catch2 listing and its chatter, come as one input.
  std::string_view First = Bytes.substr(0, Bytes.find('\n')),
                   Rest = Bytes.substr(First.size());
  parseMesonTests(First, Rest, {"HOME=/"}, {}).IgnoreError();
  for (const Catch2Test &Each : parseCatch2Version2Tests(Rest, First))
    require(Rest.find(Each.Name) != std::string_view::npos);
  parseCatch2Version3Tests(Bytes);
  parseDoctests(Bytes);
}
