#include "exec/ProgramFile.h"
#include "Fuzz.h"

#include <cstring>

void impact::fuzz(std::string_view Bytes) {
  ProgramFile File = inspectImage(Bytes);
  std::string Tables = File.IsElf ? File.SiteTables : std::string(Bytes);
  // Mends the first header, or no change would get past the checksum.
  if (format::SiteTable Header{}; Tables.size() >= sizeof Header) {
    std::memcpy(&Header, Tables.data(), sizeof Header);
    Header.Size = Tables.size();
    Header.Hash = format::hashBytes(Tables.data() + sizeof Header,
                                    Tables.size() - sizeof Header);
    std::memcpy(Tables.data(), &Header, sizeof Header);
  }
  Program Known;
  Known.addSiteTables(Tables).IgnoreError();
  for (const auto &[Id, Each] : Known.sites())
    require(Known.functions().contains(Each.Function));
}
