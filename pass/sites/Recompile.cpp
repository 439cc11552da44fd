#include "sites/Recompile.h"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/StringSaver.h>

namespace impact::pass {
namespace {

using Command = SmallVector<StringRef, 0>;

class Recompiler {
public:
  std::unique_ptr<Module> run(const Module &M) {
    if (!startsWith(sys::path::filename(Compiler), "clang") ||
        !sys::fs::is_regular_file(M.getSourceFileName()))
      return nullptr;
    Command Words = ownCommand();
    if (Words.size() > 1 && Words[1] != "-cc1")
      Words = frontEndCommand(Words);
    if (!is_contained(Words, M.getSourceFileName()))
      return nullptr;

    Words = withoutOutputs(Words);
    // -Rpass makes clang track source locations without emitting debug
    // information. Its pattern matches no remark.
    Words.append({"-emit-llvm-bc", "-disable-llvm-passes", "-Rpass=^$", "-w",
                  "-o", "-"});
    std::unique_ptr<MemoryBuffer> Bitcode = capture(Words, Stream::Output);
    if (!Bitcode)
      return nullptr;
    auto Parsed = parseBitcodeFile(*Bitcode, M.getContext());
    if (Parsed)
      return std::move(*Parsed);
    consumeError(Parsed.takeError());
    return nullptr;
  }

private:
  enum class Stream { Output, Errors };

  Command ownCommand() {
    Command Words;
    if (auto Text = MemoryBuffer::getFileAsStream("/proc/self/cmdline"))
      Saver.save((*Text)->getBuffer()).drop_back().split(Words, '\0');
    return Words;
  }

  /// Returns the -cc1 command behind a command of clang's driver. The driver
  /// runs a single job in its own process, so /proc shows only the driver's
  /// command; -### prints the job.
  Command frontEndCommand(Command Driver) {
    Driver.insert(Driver.begin() + 1, "-###");
    std::unique_ptr<MemoryBuffer> Jobs = capture(Driver, Stream::Errors);
    for (StringRef Rest = Jobs ? Jobs->getBuffer() : ""; !Rest.empty();) {
      StringRef Line;
      std::tie(Line, Rest) = Rest.split('\n');
      SmallVector<const char *, 0> Words;
      cl::TokenizeGNUCommandLine(Line, Saver, Words);
      if (Words.size() > 1 && StringRef(Words[1]) == "-cc1")
        return {Words.begin(), Words.end()};
    }
    return {};
  }

  /// Drops this plugin, and whatever would overwrite a file of the real run.
  static Command withoutOutputs(const Command &Words) {
    static constexpr StringLiteral WithValue[] = {"-o",
                                                  "-dependency-file",
                                                  "-serialize-diagnostic-file",
                                                  "-opt-record-file",
                                                  "-header-include-file",
                                                  "-diagnostic-log-file"};
    static constexpr StringLiteral Prefixes[] = {
        "-emit-",       "-fpass-plugin=", "-ftime-trace",
        "-stats-file=", "-flto",          "-fthin-link-bitcode="};
    Command Kept;
    for (size_t Index = 0; Index < Words.size(); ++Index) {
      StringRef Word = Words[Index];
      if (is_contained(WithValue, Word))
        ++Index;
      else if (Word != "-S" && none_of(Prefixes, [&](StringRef Prefix) {
                 return startsWith(Word, Prefix);
               }))
        Kept.push_back(Word);
    }
    return Kept;
  }

  std::unique_ptr<MemoryBuffer> capture(const Command &Words, Stream Wanted) {
    SmallString<128> Path;
    if (sys::fs::createTemporaryFile("impact", "", Path))
      return nullptr;
    FileRemover Remover(Path);
    StringRef Nowhere = "", File = Path;
    if (sys::ExecuteAndWait(Compiler, Words, {},
                            {Nowhere, Wanted == Stream::Output ? File : Nowhere,
                             Wanted == Stream::Errors ? File : Nowhere}) != 0)
      return nullptr;
    auto Captured = MemoryBuffer::getFile(Path);
    return Captured ? std::move(*Captured) : nullptr;
  }

  std::string Compiler = sys::fs::getMainExecutable("", nullptr);
  BumpPtrAllocator Memory;
  StringSaver Saver{Memory};
};

} // namespace

std::unique_ptr<Module> recompileWithLocations(const Module &M) {
  return Recompiler().run(M);
}

} // namespace impact::pass
