#include "cli/InstallFolder.h"

#include <filesystem>

namespace impact {

std::string installedBinFolder() {
  std::error_code Error;
  return std::filesystem::read_symlink("/proc/self/exe", Error).parent_path();
}

} // namespace impact
