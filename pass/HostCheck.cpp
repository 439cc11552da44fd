// A plugin for one LLVM crashes a compiler built on another. This says so
// first, before any of the plugin's other constructors calls into LLVM.
#include <llvm-c/Core.h>
#include <llvm/Config/llvm-config.h>

#include <cstdio>

#include <dlfcn.h>
#include <unistd.h>

namespace {

[[gnu::constructor(101)]] void refuseOtherCompilers() {
  // The plugin's own reference carries a symbol version; a look-up by name
  // finds the LLVM that the compiler uses.
  void *Hosts = dlsym(RTLD_DEFAULT, "LLVMContextCreate");
  if (!Hosts || Hosts == reinterpret_cast<void *>(&LLVMContextCreate))
    return;
  Dl_info Library{};
  std::fprintf(stderr,
               "impact: error: this plugin was built for LLVM %d, but the "
               "compiler uses %s; compile with impact-cc, or build Impact with "
               "-DLLVM_DIR set to this compiler's LLVM\n",
               LLVM_VERSION_MAJOR,
               dladdr(Hosts, &Library) ? Library.dli_fname : "another");
  _exit(2);
}

} // namespace
