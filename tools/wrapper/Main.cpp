// impact-cc and impact-c++: clang, with the plugin and the runtime added.
#include "wrapper/Invocation.h"
#include "wrapper/LinkerOptions.h"
#include "wrapper/ResponseFiles.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include <unistd.h>

namespace impact::wrapper {
namespace {

namespace fs = std::filesystem;

constexpr int CannotWork = 2;

void append(Words &Command, const Words &More) {
  Command.insert(Command.end(), More.begin(), More.end());
}

/// The arguments that load the plugin. They go before the user's, so that the
/// user's -g overrides -gline-tables-only.
Words compilerArguments(const Invocation &Parsed, const fs::path &Prefix) {
  std::string Plugin = Prefix / "lib/libImpact.so";
  // -fplugin is needed as well, because only it loads the plugin before clang
  // parses the plugin's options.
  Words Added{"--start-no-unused-arguments", "-gline-tables-only",
              "-fpass-plugin=" + Plugin, "-fplugin=" + Plugin};
  // /usr/include must keep its place in the search order.
  if (Prefix != "/usr")
    append(Added, {"-idirafter", Prefix / "include"});
  for (const std::string &Option : Parsed.PluginOptions)
    append(Added, {"-Xclang", "-mllvm", "-Xclang", Option});
  for (const std::string &File : Parsed.PluginFiles)
    append(Added, {"-Xclang", "-fdepfile-entry=" + File});
  if (Parsed.Thread != ThreadSanitizer::NotNamed)
    append(Added, {"-Xclang", "-mllvm", "-Xclang", "-impact-thread-sanitizer"});
  // Only clang's front end gets -fsanitize=thread, so that no sanitizer's
  // runtime is linked. GCC and newer versions of clang define the macro too.
  if (Parsed.Thread == ThreadSanitizer::On)
    append(Added, {"-Xclang", "-fsanitize=thread", "-D__SANITIZE_THREAD__"});
  Added.emplace_back("--end-no-unused-arguments");
  return Added;
}

Words linkerArguments(const fs::path &Prefix) {
  return {"-Wl,--whole-archive", "-Xlinker", Prefix / "lib/libimpact_rt.a",
          "-Wl,--no-whole-archive," IMPACT_EXPORTS};
}

/// Returns only if the command could not be started.
void execute(Words Command) {
  std::vector<char *> Pointers;
  Pointers.reserve(Command.size() + 1);
  for (std::string &Word : Command)
    Pointers.push_back(Word.data());
  Pointers.push_back(nullptr);
  execv(Pointers.front(), Pointers.data());
}

int run(const fs::path &Name, const Words &Given) {
  auto Fail = [&](const std::string &Message) {
    std::fprintf(stderr, "%s: error: %s\n", Name.c_str(), Message.c_str());
    return CannotWork;
  };
  if (std::string Refusal = checkResponseFiles(Given); !Refusal.empty())
    return Fail(Refusal);
  Words Expanded = spellOutLinkerWords(expandResponseFiles(Given));
  Invocation Parsed = parseInvocation(Expanded);
  if (!Parsed.Error.empty())
    return Fail(Parsed.Error);
  if (!Parsed.Warning.empty())
    std::fprintf(stderr, "%s: warning: %s\n", Name.c_str(),
                 Parsed.Warning.c_str());

  std::error_code Error;
  fs::path Prefix =
      fs::read_symlink("/proc/self/exe", Error).parent_path().parent_path();
  for (auto [Part, Needed] :
       {std::pair{"lib/libImpact.so", Parsed.Compiles},
        std::pair{"lib/libimpact_rt.a", Parsed.Links == Link::Executable}})
    if (Needed && !fs::exists(Prefix / Part, Error))
      return Fail((Prefix / Part).string() +
                  " is missing; build or install all of Impact");

  bool IsCxx = Name.string().find("++") != std::string::npos;
  Words Command{IsCxx ? IMPACT_CLANG "++" : IMPACT_CLANG};
  // clang's own tools, such as -cc1, must be named first.
  if (Given.empty() || !Given.front().starts_with("-cc1")) {
    if (Parsed.Compiles)
      append(Command, compilerArguments(Parsed, Prefix));
    if (Parsed.Links == Link::Executable)
      append(Command, linkerArguments(Prefix));
  }
  // Pass response files on unexpanded if possible, because their contents may
  // be too long for a command line. That is not possible if an argument was
  // changed, or if the file is a pipe, which has already been read.
  bool Rereadable =
      std::all_of(Given.begin(), Given.end(), [&](const std::string &Word) {
        return !Word.starts_with('@') ||
               fs::is_regular_file(Word.substr(1), Error);
      });
  Words Adapted = Parsed.Links == Link::Executable
                      ? withoutHidingOptions(Parsed.Arguments)
                      : Parsed.Arguments;
  append(Command, Rereadable && Adapted == Expanded ? Given : Adapted);
  // A shared library's hooks are defined only once a program has loaded it.
  // The last option on undefined symbols wins, so this overrides -z defs in
  // all its spellings. After a "--", clang would take it for a file.
  if (Parsed.Links == Link::SharedLibrary)
    Command.insert(std::find(Command.begin(), Command.end(), "--"),
                   "-Wl,--unresolved-symbols=ignore-all");

  execute(Command);
  if (errno == E2BIG)
    execute({Command.front(),
             asResponseFile({Command.begin() + 1, Command.end()})});
  std::string Cause = std::strerror(errno);
  return Fail("cannot run " + Command.front() +
              ", the compiler that Impact was built for (" + Cause +
              "); install it, or build Impact again");
}

} // namespace
} // namespace impact::wrapper

int main(int Count, char **Arguments) {
  return impact::wrapper::run(std::filesystem::path(Arguments[0]).filename(),
                              {Arguments + 1, Arguments + Count});
}
