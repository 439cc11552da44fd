// A plugin built for one version of LLVM crashes a compiler built on another.
// This file reports the mismatch before any other constructor of the plugin
// calls into LLVM.
#include <llvm-c/Core.h>
#include <llvm/Config/llvm-config.h>

#include <cstdio>

#include <dlfcn.h>
#include <unistd.h>

namespace {

[[gnu::constructor(101)]] void refuseOtherCompilers() {
  // The plugin's own reference is bound to the LLVM that it was built for, by
  // symbol version. A look-up by name finds the compiler's LLVM instead.
  void *HostSymbol = dlsym(RTLD_DEFAULT, "LLVMContextCreate");
  if (!HostSymbol || HostSymbol == reinterpret_cast<void *>(&LLVMContextCreate))
    return;
  Dl_info Library{};
  std::fprintf(stderr,
               "impact: error: this plugin was built for LLVM %d, but the "
               "compiler uses %s; compile with impact-cc, or build Impact with "
               "-DLLVM_DIR set to this compiler's LLVM\n",
               LLVM_VERSION_MAJOR,
               dladdr(HostSymbol, &Library) ? Library.dli_fname : "another");
  _exit(2);
}

} // namespace
