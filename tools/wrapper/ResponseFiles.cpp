#include "wrapper/ResponseFiles.h"

#include "impact/format/TextDecoding.h"

#include <filesystem>
#include <fstream>
#include <sstream>
#include <utility>

namespace impact::wrapper {
namespace {

/// Ends the expansion of a file that names itself; clang then reports it.
constexpr int MaxNesting = 8;

Words splitWords(std::string_view Text) {
  Words Found;
  std::string Word;
  char Quote = 0;
  auto EndWord = [&] {
    if (!Word.empty())
      Found.push_back(std::exchange(Word, {}));
  };
  for (size_t Index = 0; Index < Text.size(); ++Index) {
    char Next = Text[Index];
    if (Next == '\\' && Index + 1 < Text.size())
      Word += Text[++Index];
    else if (Quote ? Next == Quote : Next == '"' || Next == '\'')
      Quote = Quote ? '\0' : Next;
    else if (!Quote && (Next == ' ' || Next == '\t' || Next == '\n'))
      EndWord();
    else
      Word += Next;
  }
  EndWord();
  return Found;
}

void expand(const std::string &Argument, int Depth, Words &Expanded) {
  std::ifstream File;
  std::error_code Ignored;
  if (Argument.starts_with('@') && Depth < MaxNesting &&
      !std::filesystem::is_directory(Argument.substr(1), Ignored))
    File.open(Argument.substr(1), std::ios::binary);
  if (!File.is_open()) {
    Expanded.push_back(Argument);
    return;
  }
  std::ostringstream Stream;
  Stream << File.rdbuf();
  std::string Bytes = Stream.str();
  std::string Text(format::decodedCapacity(Bytes.size()), '\0');
  format::DecodedText Decoded =
      format::decodeText(Bytes.data(), Bytes.size(), Text.data());
  // Better that clang judges it than that its end is dropped in silence.
  if (Decoded.Error) {
    Expanded.push_back(Argument);
    return;
  }
  Text.resize(Decoded.Size);
  for (const std::string &Word : splitWords(Text))
    expand(Word, Depth + 1, Expanded);
}

} // namespace

Words expandResponseFiles(const Words &Arguments) {
  Words Expanded;
  for (const std::string &Argument : Arguments)
    expand(Argument, 0, Expanded);
  return Expanded;
}

} // namespace impact::wrapper
