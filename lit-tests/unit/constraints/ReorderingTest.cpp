#include "constraints/Reordering.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using format::Action;
using format::Event;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr uint64_t Left = 64, Right = 128;

Event store(uint32_t Thread, uint64_t Object) {
  Event Made{};
  Made.What = Action::AtomicStore;
  Made.Thread = Thread;
  Made.Object = Object;
  Made.Argument = sizeof(int);
  return Made;
}

Event load(uint32_t Thread, uint64_t Object, uint8_t Age = 0) {
  Event Made = store(Thread, Object);
  Made.What = Action::AtomicLoad;
  Made.Age = Age;
  return Made;
}

/// Each event as its thread, and a `!` if it is a stale read.
std::string outline(const std::vector<Event> &Events) {
  std::string Text;
  for (const Event &Each : Events)
    Text += std::to_string(Each.Thread) + (Each.Age != 0 ? "!" : "");
  return Text;
}

std::vector<std::string> mirrorImages(const std::vector<Event> &Events) {
  std::vector<std::string> Outlines;
  for (const std::vector<Event> &Image : findMirrorImages(Events))
    Outlines.push_back(outline(Image));
  return Outlines;
}

TEST(Reordering, EitherOfTwoThreadsThatMissEachOtherCanBeTheStaleOne) {
  EXPECT_THAT(mirrorImages({store(0, Left), load(0, Right), store(1, Right),
                            load(1, Left, 1)}),
              ElementsAre("1100!"));
}

TEST(Reordering, AMessageThatIsMissedHasNoMirrorImage) {
  std::vector Events{store(0, Left), store(0, Right), load(1, Right),
                     load(1, Left, 1)};
  EXPECT_THAT(mirrorImages(Events), IsEmpty());
  EXPECT_FALSE(reorderFor(format::MemoryModel::X86, Events));
}

TEST(Reordering, AStaleReadThatCouldHaveRunEarlierNeedsNoWeakModel) {
  std::vector Events{store(0, Left), load(1, Left, 1)};
  EXPECT_THAT(mirrorImages(Events), IsEmpty());
  EXPECT_EQ(outline(reorderFor(format::MemoryModel::Sc, Events).value()), "10");
}

} // namespace
} // namespace impact
