#include "wrapper/LinkerOptions.h"

#include "wrapper/ResponseFiles.h"

#include <cstring>
#include <filesystem>
#include <fstream>

namespace impact::wrapper {

/// Whether `Word` is the long option `Name`. GNU ld accepts any start of a name
/// that no other option shares; `Shortest` is the least such start.
static bool isLongOption(std::string_view Word, std::string_view Name,
                         std::string_view Shortest) {
  if (!Word.starts_with('-'))
    return false;
  Word = Word.substr(0, Word.find('='));
  Word.remove_prefix(Word.starts_with("--") ? 2 : 1);
  return Word.starts_with(Shortest) && Name.starts_with(Word);
}

static Words expandForLinker(const std::string &Word) {
  std::error_code Error;
  // Anything else is left for the linker to read, or to complain of.
  bool IsResponseFile =
      Word.starts_with('@') &&
      std::filesystem::is_regular_file(Word.substr(1), Error) &&
      checkResponseFiles({Word}).empty();
  return IsResponseFile ? expandResponseFiles({Word}) : Words{Word};
}

Words spellOutLinkerWords(const Words &Arguments) {
  constexpr std::string_view Joined = "--for-linker=";
  Words Spelled;
  auto Add = [&](const std::string &Word) {
    for (const std::string &Each : expandForLinker(Word))
      Spelled.insert(Spelled.end(), {"-Xlinker", Each});
  };
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    const std::string &Argument = Arguments[Index];
    if (isAmong(Argument, "-Xlinker --for-linker") &&
        Index + 1 < Arguments.size()) {
      Add(Arguments[++Index]);
    } else if (Argument.starts_with(Joined)) {
      Add(Argument.substr(Joined.size()));
    } else if (Argument.starts_with("-Wl,")) {
      for (const std::string &Word : splitAtCommas(Argument.substr(4)))
        if (!Word.empty())
          Add(Word);
    } else {
      Spelled.push_back(Argument);
    }
  }
  return Spelled;
}

std::optional<Link> outputNamedBy(const std::string &LinkerWord) {
  if (isLongOption(LinkerWord, "shared", "sh") ||
      isLongOption(LinkerWord, "Bshareable", "Bsh"))
    return Link::SharedLibrary;
  if (isAmong(LinkerWord, "-r -i -Ur --Ur") ||
      isLongOption(LinkerWord, "relocatable", "relo"))
    return Link::Relocatable;
  return std::nullopt;
}

/// False if the script cannot be read, so that the linker reports that.
static bool hasLocalSymbols(const std::string &VersionScript) {
  std::error_code Error;
  if (!std::filesystem::is_regular_file(VersionScript, Error))
    return false;
  std::ifstream Script(VersionScript);
  std::string Text(std::istreambuf_iterator<char>(Script), {});
  // A symbol may have the word in its name, and space may come before the
  // colon.
  for (size_t At = 0; (At = Text.find("local", At)) != std::string::npos;
       ++At) {
    bool StartsWord =
        At == 0 || (!isalnum(static_cast<unsigned char>(Text[At - 1])) &&
                    Text[At - 1] != '_');
    size_t Next = Text.find_first_not_of(" \t\r\n", At + strlen("local"));
    if (StartsWord && Next != std::string::npos && Text[Next] == ':' &&
        Text[Next + 1] != ':')
      return true;
  }
  return false;
}

static bool hidesRuntime(const std::string &Option, std::string Value) {
  if (isLongOption(Option, "version-script", "version-s"))
    return hasLocalSymbols(Value);
  if (!isLongOption(Option, "exclude-libs", "exc"))
    return false;
  std::replace(Value.begin(), Value.end(), ':', ',');
  Words Archives = splitAtCommas(Value);
  return std::any_of(Archives.begin(), Archives.end(), [](const auto &Name) {
    return isAmong(Name, "ALL libimpact_rt libimpact_rt.a");
  });
}

Words withoutHidingOptions(const Words &Arguments) {
  auto LinkerWordAt = [&](size_t Index) {
    return Index + 1 < Arguments.size() && Arguments[Index] == "-Xlinker"
               ? Arguments[Index + 1]
               : "";
  };
  Words Kept;
  for (size_t Index = 0; Index < Arguments.size();) {
    std::string Option = LinkerWordAt(Index);
    size_t Equals = Option.find('=');
    bool IsJoined = Equals != std::string::npos;
    if (hidesRuntime(Option, IsJoined ? Option.substr(Equals + 1)
                                      : LinkerWordAt(Index + 2)))
      Index += IsJoined ? 2 : 4;
    else
      Kept.push_back(Arguments[Index++]);
  }
  return Kept;
}

} // namespace impact::wrapper
