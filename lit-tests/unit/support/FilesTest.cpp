#include "support/Files.h"
#include "support/Binary.h"

#include <gtest/gtest.h>

#include <sys/resource.h>

#include <csignal>
#include <filesystem>

namespace impact {
namespace {

namespace fs = std::filesystem;

struct Files : testing::Test {
  Files() { EXPECT_TRUE(mkdtemp(Folder.data())); }
  ~Files() override { fs::remove_all(Folder); }
  std::string Folder = testing::TempDir() + "impact-XXXXXX";
};

TEST_F(Files, AFailedWriteLeavesTheOldFileAndNoOther) {
  std::string Path = Folder + "/new/file";
  ASSERT_TRUE(writeFileAtomically(Path, "old").ok());
  rlimit Saved{};
  getrlimit(RLIMIT_FSIZE, &Saved);
  rlimit Full{10, Saved.rlim_max};
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &Full);
  absl::Status Written = writeFileAtomically(Path, std::string(100, 'x'));
  setrlimit(RLIMIT_FSIZE, &Saved);
  EXPECT_FALSE(Written.ok());
  EXPECT_EQ(*readFile(Path), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(Folder + "/new"), {}), 1);
}

TEST_F(Files, AWriteKeepsLinksAndPermissions) {
  std::string Path = Folder + "/file", Link = Folder + "/link";
  ASSERT_TRUE(writeFileAtomically(Path, "old").ok());
  fs::permissions(Path, fs::perms::owner_all);
  fs::create_symlink("file", Link);
  ASSERT_TRUE(writeFileAtomically(Link, "new").ok());
  EXPECT_EQ(*readFile(Path), "new");
  EXPECT_EQ(fs::status(Path).permissions(), fs::perms::owner_all);
}

TEST(Binary, ReadsBackAndFailsOnEveryPrefix) {
  BinaryWriter Writer;
  Writer.write<uint32_t>(7);
  Writer.writeArray(std::vector<uint16_t>{1, 2, 3});
  Writer.writeStrings({"", "a"});
  std::string_view Bytes = Writer.bytes();
  for (size_t Size = 0; Size <= Bytes.size(); ++Size) {
    BinaryReader Reader(Bytes.substr(0, Size));
    std::tuple Values{Reader.read<uint32_t>(), Reader.readArray<uint16_t>(),
                      Reader.readStrings()};
    ASSERT_EQ(Reader.ok(), Size == Bytes.size());
    EXPECT_EQ(Values == decltype(Values)(7, {1, 2, 3}, {"", "a"}), Reader.ok());
  }
}

TEST(Binary, AHugeCountAllocatesNothing) {
  BinaryReader Reader("\xff\xff\xff\xff\xff\xff\xff\x7f....");
  EXPECT_TRUE(Reader.readArray<uint64_t>().empty());
  EXPECT_FALSE(Reader.ok());
}

} // namespace
} // namespace impact
