#include "ids.h"

#include <gtest/gtest.h>
#include <impact/test.h>
#include <thread>

TEST(Ids, AreUnique) {
  impact::explore([] {
    Ids Source;
    int Theirs = 0;
    std::thread Other([&] { Theirs = Source.take(); });
    int Mine = Source.take();
    Other.join();
    EXPECT_NE(Mine, Theirs);
  });
}
