#include "Fuzz.h"
#include "compare/BaselineFile.h"
#include "compare/Difference.h"
#include "impact/baseline/Merge.h"

void impact::fuzz(std::string_view Bytes) {
  std::vector<uint64_t> Words(Bytes.size() / 8 + 1);
  auto *File = reinterpret_cast<char *>(Words.data());
  Bytes.copy(File, Bytes.size());
  baseline::Contents Stored, Twice;
  baseline::parse(File, Bytes.size(), Stored);
  if (Bytes.size() < sizeof(baseline::Header))
    return;
  // No fuzzer would get past the checksum.
  auto &Head = *reinterpret_cast<baseline::Header *>(File);
  Head.Size = Bytes.size();
  Head.Checksum = baseline::checksumOf(File, Bytes.size());
  if (baseline::parse(File, Bytes.size(), Stored) != baseline::Problem::None)
    return;

  baseline::checkJoinable(Stored, Stored);
  std::vector<uint64_t> Merged(2 * Words.size());
  auto *Union = reinterpret_cast<char *>(Merged.data());
  require(baseline::parse(Union, baseline::merge(Stored, Stored, Union),
                          Twice) == baseline::Problem::None);

  absl::StatusOr<LoadedBaseline> Read = decodeBaseline(Stored);
  if (!Read.ok())
    return;
  SiteMatch Match(Read->Code, Read->Code);
  Places Map(Match, {&Read->Seen.Schedules, &Read->Seen.Schedules});
  Difference(Map, {&Read->Seen, &Read->Seen}).onlyIn(New);
}
