#include "wrapper/Invocation.h"

#include "wrapper/LinkerOptions.h"

#include <set>

namespace impact::wrapper {
namespace {

// These lists stand in for clang's own option table. That table is only in
// libclang-dev (240 MB), its interface differs between the supported versions
// of LLVM, and it would add 0.5 ms to each start of the wrapper.

/// Options whose value may be the next argument, which is then not an input.
constexpr std::string_view OptionsWithValue =
    "-o -x -D -U -I -L -B -F -T -e -u -z -l -MF -MT -MQ -MJ -include -imacros "
    "-include-pch -isystem -iquote -idirafter -isysroot -iprefix -iwithprefix "
    "-iwithprefixbefore -isystem-after -cxx-isystem -ivfsoverlay --sysroot "
    "-target -arch -rpath --param --config -resource-dir -working-directory "
    "-mllvm -Xclang -Xlinker -Xassembler -Xpreprocessor -Xanalyzer "
    "--serialize-diagnostics -serialize-diagnostics --output --language "
    "--include --include-directory --library-directory --define-macro "
    "--undefine-macro";
constexpr std::string_view StopBeforeLinking =
    "-c -S -E -M -MM -fsyntax-only -emit-ast --compile --assemble "
    "--preprocess --precompile --analyze";
constexpr std::string_view SourceSuffixes =
    "c i cc cp cpp cxx c++ C CC CPP CXX ii cppm ccm cxxm c++m pcm ll bc";
constexpr std::string_view HeaderSuffixes = "h hh hpp hxx H";
/// These bring a runtime that takes over the same functions as Impact's.
constexpr std::string_view ConflictingSanitizers =
    "address hwaddress memory leak dataflow realtime type safe-stack";
constexpr std::string_view WithoutLibc =
    "-nostdlib --no-standard-libraries -nodefaultlibs -nolibc";
constexpr std::string_view WithoutStartFiles =
    "-nostdlib --no-standard-libraries -nostartfiles";

class Parser {
public:
  Invocation parse(const Words &Arguments) {
    for (size_t Index = 0; Index < Arguments.size(); ++Index) {
      std::string Argument = Arguments[Index];
      if (takeOwnOption(Argument) || takeSanitizers(Argument))
        continue;
      Result.Arguments.push_back(Argument);
      if (isAmong(Argument, OptionsWithValue) && Index + 1 < Arguments.size()) {
        Result.Arguments.push_back(Arguments[++Index]);
        if (Argument == "-Xlinker")
          noteLinkerWord(Arguments[Index]);
        else
          noteOption(Argument + Arguments[Index]);
      } else if (Argument.starts_with('-') && Argument != "-") {
        noteOption(Argument);
      } else {
        noteInput(Argument);
      }
    }
    if (HasLinkerInput && !StopsBeforeLinking)
      Result.Links = Output;
    shareIgnoreLists();
    if (Result.Links == Link::Executable && !freestandingOption().empty())
      leaveToClang();
    else
      refuseConflicts();
    return Result;
  }

private:
  bool takeOwnOption(const std::string &Argument) {
    size_t Equals = Argument.find('=');
    std::string Name = Argument.substr(0, Equals);
    if (!Name.starts_with("-fimpact-"))
      return false;
    if (isAmong(Name, "-fimpact-primitives -fimpact-ignorelist") &&
        Equals != std::string::npos)
      Result.PluginFiles.push_back(Argument.substr(Equals + 1));
    else if (!isAmong(Argument, "-fimpact-stats -fimpact-exhaustive") &&
             Name != "-fimpact-max-text-size")
      Result.Error = "unknown option '" + Argument +
                     "'; there are -fimpact-primitives=FILE, "
                     "-fimpact-ignorelist=FILE, -fimpact-max-text-size=MIB, "
                     "-fimpact-stats and "
                     "-fimpact-exhaustive";
    Result.PluginOptions.push_back("-" + Argument.substr(2));
    return true;
  }

  /// Records what an option implies. If the option's value was a separate
  /// argument, the caller has appended it: "-x c" arrives as "-xc".
  void noteOption(const std::string &Option) {
    std::string Value = Option.substr(Option.find('=') + 1);
    if (isAmong(Option, StopBeforeLinking))
      StopsBeforeLinking = true;
    else if (isAmong(Option, "-shared --shared"))
      Output = Link::SharedLibrary;
    else if (Option == "-r")
      Output = Link::Relocatable;
    else if (isAmong(Option, "-static --static -static-pie"))
      StaticOption = Option;
    else if (isAmong(Option, "-m32 -mx32 -m64"))
      Non64BitOption = Option == "-m64" ? "" : Option;
    else if (isAmong(Option,
                     "-Xclang-disable-llvm-passes -Xclang-disable-llvm-optzns"))
      NoPassesOption = Option.substr(sizeof "-Xclang" - 1);
    else if (Option == "-emit-llvm")
      EmitsIr = true;
    else if (Option.starts_with("-x"))
      noteLanguage(Option.substr(2));
    else if (Option.starts_with("--language"))
      noteLanguage(Value == Option ? Option.substr(sizeof "--language" - 1)
                                   : Value);
    else if (Option.starts_with("-l"))
      noteLinkerWord(Option);
    if (isAmong(Option, WithoutLibc))
      NoLibcOption = Option;
    if (isAmong(Option, WithoutStartFiles))
      NoStartFilesOption = Option;
  }

  void noteLanguage(const std::string &Name) {
    Language = Name == "none" ? "" : Name;
  }

  /// Records what an option or an input of the linker implies.
  void noteLinkerWord(const std::string &Word) {
    HasLinkerInput = true;
    Output = outputNamedBy(Word).value_or(Output);
    std::string File = Word.substr(Word.find_last_of("/:") + 1);
    NamesLibc |= isAmong(File, "-lc --library=c libc.so libc.so.6 libc.a") ||
                 (Word == "c" && isAmong(LastLinkerWord, "-l --library"));
    NamesStartFiles |= File.ends_with("crt1.o") || File.starts_with("crtbegin");
    LastLinkerWord = Word;
  }

  /// Removes from an option what is meant for Impact or for ThreadSanitizer.
  /// Returns true if nothing is left for clang.
  bool takeSanitizers(std::string &Option) {
    if (Option.starts_with("-fsanitize-thread-") ||
        Option.starts_with("-fno-sanitize-thread-"))
      return true;
    bool Enable = Option.starts_with("-fsanitize=");
    if (!Enable && !Option.starts_with("-fno-sanitize="))
      return false;
    size_t ListStart = Option.find('=') + 1;
    std::string Others;
    for (const std::string &Name : splitAtCommas(Option.substr(ListStart))) {
      noteSanitizer(Name, Enable);
      if (!isAmong(Name, "impact thread"))
        Others += (Others.empty() ? "" : ",") + Name;
    }
    UsesSanitizer |= Enable && !Others.empty();
    Option = Option.substr(0, ListStart) + Others;
    return Others.empty();
  }

  void noteSanitizer(const std::string &Name, bool Enable) {
    if (Enable && Name == "thread")
      Result.Thread = ThreadSanitizer::On;
    else if (!Enable && isAmong(Name, "thread all") &&
             Result.Thread == ThreadSanitizer::On)
      Result.Thread = ThreadSanitizer::TurnedOff;

    if (Enable && isAmong(Name, ConflictingSanitizers))
      Sanitizers.insert(Name);
    else if (!Enable && Name == "all")
      Sanitizers.clear();
    else if (!Enable)
      Sanitizers.erase(Name);
  }

  void noteInput(const std::string &Path) {
    std::string Suffix = Path.substr(Path.rfind('.') + 1);
    bool IsHeader = Language.empty() ? isAmong(Suffix, HeaderSuffixes)
                                     : Language.ends_with("-header");
    bool IsSource = Language.empty()
                        ? isAmong(Suffix, SourceSuffixes) || Path == "-"
                        : !Language.starts_with("assembler");
    Result.Compiles |= IsSource || IsHeader;
    if (!IsHeader)
      noteLinkerWord(Path);
  }

  /// Gives the sanitizers' ignore lists to the plugin. clang gets them too only
  /// if it has a use for them, since it reads their format more strictly.
  void shareIgnoreLists() {
    auto IsList = [](const std::string &Argument) {
      return Argument.starts_with("-fsanitize-ignorelist=") ||
             Argument.starts_with("-fsanitize-blacklist=");
    };
    Words Lists;
    for (const std::string &Argument : Result.Arguments)
      if (IsList(Argument))
        Lists.push_back(Argument.substr(Argument.find('=') + 1));
      else if (isAmong(Argument,
                       "-fno-sanitize-ignorelist -fno-sanitize-blacklist"))
        Lists.clear();
    for (const std::string &List : Lists)
      takeOwnOption("-fimpact-ignorelist=" + List);
    if (!UsesSanitizer)
      std::erase_if(Result.Arguments, IsList);
  }

  /// The runtime calls the C library, and is started by its start files.
  /// Returns the option that takes one of them away, unless the command names
  /// what is missing itself.
  std::string freestandingOption() const {
    if (!NoLibcOption.empty() && !NamesLibc)
      return NoLibcOption;
    return NamesStartFiles ? "" : NoStartFilesOption;
  }

  /// A build may link a freestanding helper beside its real programs, and must
  /// not stop there.
  void leaveToClang() {
    Result.Warning = "with " + freestandingOption() +
                     " this program lacks the C library or its start files, "
                     "so it cannot hold Impact's runtime and cannot be "
                     "searched; compile its objects with plain clang";
    Result.Compiles = false;
    Result.Links = Link::None;
  }

  void refuseConflicts() {
    if (!Sanitizers.empty())
      Result.Error = "-fsanitize=" + *Sanitizers.begin() +
                     " cannot share a program with Impact, since both take "
                     "over the same functions; drop it from this build";
    else if (!StaticOption.empty() && Result.Links == Link::Executable)
      Result.Error = StaticOption +
                     " is not supported, since Impact needs the C "
                     "library to be dynamic; drop it from this "
                     "build (other libraries may stay static)";
    else if (!Non64BitOption.empty())
      Result.Error = Non64BitOption +
                     " is not supported, since Impact's runtime is "
                     "64-bit; drop it from this build";
    else if (!NoPassesOption.empty() && Result.Compiles && !EmitsIr)
      Result.Error = NoPassesOption +
                     " would keep Impact's plugin from running; drop it from "
                     "this build";
  }

  Invocation Result;
  Link Output = Link::Executable;
  bool StopsBeforeLinking = false, HasLinkerInput = false, EmitsIr = false;
  bool UsesSanitizer = false, NamesLibc = false, NamesStartFiles = false;
  std::string Language, StaticOption, Non64BitOption, NoPassesOption;
  std::string NoLibcOption, NoStartFilesOption, LastLinkerWord;
  std::set<std::string> Sanitizers;
};

} // namespace

Invocation parseInvocation(const Words &Arguments) {
  return Parser().parse(Arguments);
}

} // namespace impact::wrapper
