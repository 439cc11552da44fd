// The lists of tests that Catch2 version 3 and doctest print as XML.
#include "suite/Listings.h"

#include "support/Status.h"

#include <pugixml.hpp>

namespace impact {

/// Loads the element `Root` from a program's output, in which main() may have
/// printed anything before and after it. Returns an empty node if there is
/// none.
static pugi::xml_node loadElement(std::string_view Output, const char *Root,
                                  pugi::xml_document &Into) {
  size_t Start = Output.rfind(concat("<", Root));
  if (Start == std::string_view::npos)
    return {};
  Output.remove_prefix(Start);
  std::string EndTag = concat("</", Root, ">");
  size_t End = Output.find(EndTag);
  // An element with no children has no end tag.
  Output =
      Output.substr(0, End == std::string_view::npos ? Output.find('>') + 1
                                                     : End + EndTag.size());
  // By default the parser would change the white space in a test's name.
  constexpr unsigned Options =
      pugi::parse_escapes | pugi::parse_ws_pcdata_single;
  return Into.load_buffer(Output.data(), Output.size(), Options,
                          pugi::encoding_utf8)
             ? Into.child(Root)
             : pugi::xml_node();
}

std::optional<std::vector<Catch2Test>>
parseCatch2Version3Tests(std::string_view Listing) {
  pugi::xml_document Document;
  pugi::xml_node Root = loadElement(Listing, "MatchingTests", Document);
  if (!Root)
    return std::nullopt;
  std::vector<Catch2Test> Tests;
  for (pugi::xml_node Each : Root.children("TestCase"))
    Tests.push_back({Each.child_value("Name"), Each.child_value("ClassName"),
                     Each.child_value("Tags")});
  return Tests;
}

std::optional<std::vector<Doctest>> parseDoctests(std::string_view Listing) {
  pugi::xml_document Document;
  pugi::xml_node Root = loadElement(Listing, "doctest", Document);
  if (!Root)
    return std::nullopt;
  std::vector<Doctest> Tests;
  for (pugi::xml_node Each : Root.children("TestCase"))
    Tests.push_back(
        {Each.attribute("name").value(), Each.attribute("testsuite").value(),
         Each.attribute("filename").value(), Each.attribute("line").as_uint(),
         Each.attribute("skipped").as_bool()});
  return Tests;
}

} // namespace impact
