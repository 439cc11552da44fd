// Lists of command-line words.
#ifndef IMPACT_TOOLS_WRAPPER_WORDS_H
#define IMPACT_TOOLS_WRAPPER_WORDS_H

#include <algorithm>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace impact::wrapper {

using Words = std::vector<std::string>;

/// Whether `Word` is in `List`, whose words are separated by single spaces.
inline bool isAmong(std::string_view Word, std::string_view List) {
  for (size_t Start = 0; Start < List.size();) {
    size_t End = std::min(List.find(' ', Start), List.size());
    if (List.substr(Start, End - Start) == Word)
      return true;
    Start = End + 1;
  }
  return false;
}

inline Words splitAtCommas(const std::string &List) {
  Words Items;
  std::istringstream Stream(List);
  for (std::string Item; std::getline(Stream, Item, ',');)
    Items.push_back(Item);
  return Items;
}

} // namespace impact::wrapper

#endif
