#include "Fuzz.h"
#include "wrapper/Invocation.cpp"
#include "wrapper/LinkerOptions.cpp"
#include "wrapper/ResponseFiles.cpp"

void impact::fuzz(std::string_view Bytes) {
  llvm::BumpPtrAllocator Memory;
  llvm::StringSaver Saver(Memory);
  llvm::SmallVector<const char *, 0> Tokens;
  wrapper::tokenise(Bytes, Saver, Tokens, /*MarkLineEnds=*/false);
  wrapper::Words Given(Tokens.begin(), Tokens.end());
  wrapper::Invocation Asked = wrapper::parseInvocation(Given);
  // No argument is lost, but for some -f options that the plugin takes.
  auto Others = [](wrapper::Words All) {
    std::erase_if(All, [](const auto &Word) { return Word.starts_with("-f"); });
    return All;
  };
  require(Others(Asked.Arguments) == Others(Given));
  require(wrapper::withoutHidingOptions(Given).size() <= Given.size());
}
