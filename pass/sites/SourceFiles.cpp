#include "sites/SourceFiles.h"

#include <llvm/ADT/SmallString.h>
#include <llvm/Support/Path.h>

namespace impact::pass {

std::string pathOf(const DIFile &File) {
  SmallString<256> Path;
  if (!sys::path::is_absolute(File.getFilename()))
    Path = File.getDirectory();
  sys::path::append(Path, File.getFilename());
  sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  return std::string(Path);
}

bool isSystemHeader(StringRef Path) {
  for (const char *Root : {"/usr/include/", "/usr/lib/", "/usr/local/include/"})
    if (startsWith(Path, Root))
      return true;
  // The compiler's own headers and the C++ library, wherever they are
  // installed.
  return Path.contains("/include/c++/") ||
         Path.split("/lib/clang/").second.contains("/include/");
}

bool isSystemSymbol(StringRef Symbol) {
  if (!Symbol.consume_front("_Z"))
    return startsWith(Symbol, "_") || endsWith(Symbol, ".inline");
  // Past the marks for local, nested, internal and qualified names comes "S"
  // for namespace std, or the length of the first name.
  Symbol = Symbol.ltrim("ZNLKVRO");
  return startsWith(Symbol, "S") ||
         startsWith(Symbol.ltrim("0123456789"), "__");
}

} // namespace impact::pass
