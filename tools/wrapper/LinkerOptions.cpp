#include "wrapper/LinkerOptions.h"

#include <utility>

namespace impact::wrapper {

/// Returns the replacement for a linker option, or the option itself if it
/// needs none. `Previous` is the option before it.
static std::string rewriteOption(const std::string &Option,
                                 std::string_view Previous, Link Output) {
  // A shared library's hooks are defined only once a program has loaded it.
  if (Output == Link::SharedLibrary && Previous == "-z" && Option == "defs")
    return "undefs";
  if (Output == Link::SharedLibrary &&
      isAmong(Option, "-zdefs --no-undefined -no-undefined "
                      "--unresolved-symbols=report-all"))
    return "--unresolved-symbols=ignore-all";
  // The runtime comes from an archive, and must be exported.
  if (Output == Link::Executable && Previous == "--exclude-libs" &&
      Option == "ALL")
    return "none";
  if (Output == Link::Executable && Option == "--exclude-libs=ALL")
    return "--exclude-libs=none";
  return Option;
}

Words rewriteLinkerOptions(const Words &Arguments, Link Output) {
  Words Kept;
  std::string Previous;
  auto Replace = [&](const std::string &Option) {
    return rewriteOption(Option, std::exchange(Previous, Option), Output);
  };
  for (const std::string &Argument : Arguments) {
    if (Argument.starts_with("-Wl,")) {
      std::string Rebuilt = "-Wl";
      for (const std::string &Option : splitAtCommas(Argument.substr(4)))
        Rebuilt += "," + Replace(Option);
      Kept.push_back(Argument == "-Wl," ? Argument : Rebuilt);
    } else if (Argument == "--no-undefined" &&
               (Kept.empty() || Kept.back() != "-Xlinker")) {
      Kept.push_back("-Wl," + Replace(Argument));
    } else {
      Kept.push_back(Argument == "-Xlinker" ? Argument : Replace(Argument));
    }
  }
  return Kept;
}

} // namespace impact::wrapper
