#include "wrapper/ResponseFiles.h"

#include "impact/format/TextDecoding.h"

#include <llvm/Config/llvm-config.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Error.h>
#include <llvm/Support/StringSaver.h>

#include <filesystem>
#include <fstream>
#include <iomanip>

#include <sys/mman.h>

namespace impact::wrapper {

/// Splits a response file as clang does, but also accepts the encodings that
/// Impact's other text files may have, such as UTF-16 with no byte-order mark.
static void tokenise(llvm::StringRef Bytes, llvm::StringSaver &Saver,
                     llvm::SmallVectorImpl<const char *> &Tokens,
                     bool MarkLineEnds) {
  std::string Text(format::decodedCapacity(Bytes.size()), '\0');
  format::DecodedText Decoded =
      format::decodeText(Bytes.data(), Bytes.size(), Text.data());
  Text.resize(Decoded.Size);
  llvm::cl::TokenizeGNUCommandLine(Decoded.Error ? Bytes
                                                 : llvm::StringRef(Text),
                                   Saver, Tokens, MarkLineEnds);
}

std::string checkResponseFiles(const Words &Arguments) {
  namespace fs = std::filesystem;
  // The largest links have a few megabytes of arguments.
  constexpr uintmax_t MostMebibytes = 256;
  std::error_code Error;
  for (const std::string &Argument : Arguments) {
    if (!Argument.starts_with('@') || Argument == "@/dev/null" ||
        Argument == "@/dev/stdin")
      continue;
    fs::path File = Argument.substr(1);
    if (fs::is_character_file(File, Error) || fs::is_block_file(File, Error) ||
        (fs::is_regular_file(File, Error) &&
         fs::file_size(File, Error) > MostMebibytes << 20))
      return "the response file " + File.string() +
             " is a device, or is larger than " +
             std::to_string(MostMebibytes) + " MiB; check its name";
  }
  return "";
}

Words expandResponseFiles(const Words &Arguments) {
  llvm::SmallVector<const char *, 0> Expanded;
  for (const std::string &Argument : Arguments)
    Expanded.push_back(Argument.c_str());
  llvm::BumpPtrAllocator Memory;
#if LLVM_VERSION_MAJOR < 16
  llvm::StringSaver Saver(Memory);
  llvm::cl::ExpandResponseFiles(Saver, tokenise, Expanded);
#else
  llvm::consumeError(llvm::cl::ExpansionContext(Memory, tokenise)
                         .expandResponseFiles(Expanded));
#endif
  return {Expanded.begin(), Expanded.end()};
}

std::string asResponseFile(const Words &Arguments) {
  std::string Path =
      "/proc/self/fd/" + std::to_string(memfd_create("arguments", 0));
  std::ofstream File(Path);
  for (const std::string &Argument : Arguments)
    File << std::quoted(Argument) << '\n';
  return "@" + Path;
}

} // namespace impact::wrapper
