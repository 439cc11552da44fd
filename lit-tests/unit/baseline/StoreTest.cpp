#include "impact/baseline/Store.h"

#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <sys/resource.h>
#include <sys/wait.h>
#include <vector>

namespace impact::baseline {
namespace {

/// A run of a program with one source file and one site, with one behaviour.
class OneRun {
public:
  explicit OneRun(uint64_t Context, uint64_t Site = 1, char File = 'a')
      : Behaviour{0, Context, 0, 0, format::BehaviourKind::ReadsFrom, 0} {
    Table.Head = {format::SiteTableMagic,
                  format::SiteTableVersion,
                  sizeof Table,
                  1,
                  0,
                  1,
                  0,
                  sizeof Table.Strings,
                  Site * 256 + File};
    Table.Only.Id = Site;
    Table.Strings[1] = File;
    View.Counts.Runs = 1;
    View.Tables = {reinterpret_cast<const char *>(&Table), sizeof Table};
    View.Behaviours = {&Behaviour, 1};
    View.States = {Words, {std::size(Words), 3}};
    View.States.insert(Context);
  }
  Contents View;

private:
  struct {
    format::SiteTable Head;
    format::SiteRecord Only;
    char Strings[8];
  } Table{};
  StoredBehaviour Behaviour;
  uint64_t Words[64] = {};
};

class Store : public testing::Test {
protected:
  void SetUp() override {
    Folder = testing::TempDir() + "baseline-XXXXXX";
    ASSERT_NE(mkdtemp(Folder.data()), nullptr);
    Path = Folder + "/app.baseline";
  }
  void TearDown() override { std::filesystem::remove_all(Folder); }

  Problem add(const OneRun &Added) const {
    return addTo(Path.c_str(), Added.View);
  }
  std::string bytes() const {
    return (std::ostringstream() << std::ifstream(Path).rdbuf()).str();
  }
  static Problem problemOf(const std::string &Bytes) {
    std::vector<uint64_t> Aligned(Bytes.size() / 8 + 1);
    Bytes.copy(reinterpret_cast<char *>(Aligned.data()), Bytes.size());
    Contents Ignored;
    return parse(reinterpret_cast<char *>(Aligned.data()), Bytes.size(),
                 Ignored);
  }
  ptrdiff_t filesInFolder() const {
    return std::distance(std::filesystem::directory_iterator(Folder), {});
  }
  template <typename Work> static pid_t inChild(Work Do) {
    pid_t Child = fork();
    if (Child == 0)
      _exit(Do());
    return Child;
  }
  static int statusOf(pid_t Child) {
    int Status = -1;
    waitpid(Child, &Status, 0);
    return Status;
  }

  std::string Folder, Path;
};

TEST_F(Store, AccumulatesRunsAndCountsTheQuietOnes) {
  for (uint64_t Context : {5, 3, 5, 5})
    ASSERT_EQ(add(OneRun(Context)), Problem::None);
  File Stored;
  ASSERT_EQ(Stored.load(Path.c_str()), Problem::None);
  const Contents &Read = Stored.contents();
  EXPECT_EQ(Read.Counts.Runs, 4U);
  EXPECT_EQ(Read.Counts.QuietRuns, 2U);
  EXPECT_EQ(Read.Tables.Count, OneRun(1).View.Tables.Count);
  ASSERT_EQ(Read.Behaviours.Count, 2U);
  EXPECT_EQ(Read.Behaviours.Data[0].Second, 3U);
  EXPECT_EQ(Read.Behaviours.Data[1].Runs, 3U);
  EXPECT_TRUE(Read.States.contains(3) && Read.States.contains(5));
  EXPECT_FALSE(Read.States.contains(4));
}

TEST_F(Store, NoticesEveryCutAndEveryFlippedByte) {
  ASSERT_EQ(add(OneRun(1)), Problem::None);
  std::string Sound = bytes();
  EXPECT_EQ(problemOf(""), Problem::Empty);
  EXPECT_EQ(problemOf(Sound + "12345678"), Problem::Corrupt);
  for (size_t Index = 1; Index < Sound.size(); ++Index) {
    EXPECT_EQ(problemOf(Sound.substr(0, Index)), Problem::CutShort) << Index;
    std::string Flipped = Sound;
    Flipped[Index] ^= 1;
    EXPECT_NE(problemOf(Flipped), Problem::None) << Index;
  }
  Sound[offsetof(Header, Version)] = Version + 1;
  EXPECT_EQ(problemOf(Sound), Problem::Newer);
}

TEST_F(Store, LeavesAloneWhatItCannotExtend) {
  ASSERT_EQ(add(OneRun(1)), Problem::None);
  std::string Before = bytes();
  EXPECT_EQ(add(OneRun(1, 2, 'a')), Problem::OtherProgram);
  EXPECT_EQ(add(OneRun(1, 2, 'b')), Problem::OtherProgram);
  OneRun OtherRecipe(1);
  OtherRecipe.View.Counts.StateRecipe = 9;
  EXPECT_EQ(add(OtherRecipe), Problem::OtherStates);
  EXPECT_EQ(bytes(), Before);

  std::ofstream(Path) << "my notes";
  EXPECT_EQ(add(OneRun(1)), Problem::NotBaseline);
  EXPECT_EQ(bytes(), "my notes");
  EXPECT_EQ(filesInFolder(), 1);
}

TEST_F(Store, TakesTheSameSourceFromAnotherFolder) {
  ASSERT_EQ(add(OneRun(1, 1, 'a')), Problem::None);
  EXPECT_EQ(add(OneRun(1, 1, 'b')), Problem::None);
}

TEST_F(Store, WritesThroughASymbolicLink) {
  ASSERT_EQ(add(OneRun(1)), Problem::None);
  std::string Link = Folder + "/link", Before = bytes();
  std::filesystem::create_symlink(Path, Link);
  ASSERT_EQ(addTo(Link.c_str(), OneRun(2).View), Problem::None);
  EXPECT_TRUE(std::filesystem::is_symlink(Link));
  EXPECT_GT(bytes().size(), Before.size());
}

TEST_F(Store, KeepsTheRunsOfFiftyProcesses) {
  std::vector<pid_t> Children;
  for (uint64_t Index = 1; Index <= 50; ++Index)
    Children.push_back(
        inChild([&] { return add(OneRun(Index)) != Problem::None; }));
  for (pid_t Child : Children)
    EXPECT_EQ(statusOf(Child), 0);
  File Stored;
  ASSERT_EQ(Stored.load(Path.c_str()), Problem::None);
  EXPECT_EQ(Stored.contents().Counts.Runs, 50U);
  EXPECT_EQ(Stored.contents().Behaviours.Count, 50U);
  EXPECT_EQ(filesInFolder(), 1);
}

// The limit on a file's size ends a write halfway, as a full disk does. With
// its signal, it kills the writer there.
TEST_F(Store, SurvivesAFullDiskAndAKilledWriter) {
  ASSERT_EQ(add(OneRun(1)), Problem::None);
  std::string Before = bytes();
  auto AddWithLittleRoom = [&](sighandler_t AtLimit) {
    return statusOf(inChild([&] {
      signal(SIGXFSZ, AtLimit);
      rlimit Limit{Before.size() / 2, Before.size() / 2};
      setrlimit(RLIMIT_FSIZE, &Limit);
      return add(OneRun(2)) != Problem::Unwritable;
    }));
  };
  EXPECT_EQ(AddWithLittleRoom(SIG_IGN), 0);
  EXPECT_EQ(bytes(), Before);
  EXPECT_EQ(filesInFolder(), 1);

  int Killed = AddWithLittleRoom([](int) { raise(SIGKILL); });
  EXPECT_TRUE(WIFSIGNALED(Killed) && WTERMSIG(Killed) == SIGKILL);
  EXPECT_EQ(bytes(), Before);
  EXPECT_EQ(add(OneRun(2)), Problem::None);
  EXPECT_EQ(problemOf(bytes()), Problem::None);
  EXPECT_EQ(filesInFolder(), 1);
}

} // namespace
} // namespace impact::baseline
