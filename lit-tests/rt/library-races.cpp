// The C++ libraries' races with themselves are not the user's.
// RUN: %cxx -std=c++20 -g1 %s -o %t.gnu
// RUN: for name in standardStreams regularExpressions atomicSharedPointer \
// RUN:   poolAllocator weakPointer; do %clean --runs 20 -- %t.gnu $name || exit; done
// RUN: %cxx -std=c++20 -stdlib=libc++ -g1 -O1 %s -o %t.llvm
// RUN: %clean --runs 20 -- %t.llvm standardStreams
// A stream of the user's has no such promise.
// RUN: %exits 66 %search -- %t.llvm ownStream | FileCheck %s
// CHECK: data-race

#include "Inputs/test.h"
#include <atomic>
#include <iostream>
#include <memory>
#include <regex>
#include <sstream>
#ifdef __GLIBCXX__
#include <ext/pool_allocator.h>
#endif

namespace {

void twice(void (*Body)()) { together(Body, Body); }

SCENARIO(standardStreams) {
  twice([] {
    std::cout << "text" << 1 << std::string("more") << '\n';
    std::cerr << "text\n";
  });
}

std::ostringstream Own;

SCENARIO(ownStream) {
  twice([] { Own << ""; });
}

#ifdef __GLIBCXX__
SCENARIO(regularExpressions) {
  twice([] { assert(std::regex_match("aab1", std::regex("a+b\\d"))); });
}

std::atomic<std::shared_ptr<int>> Latest = std::make_shared<int>(1);

SCENARIO(atomicSharedPointer) {
  twice([] {
    std::shared_ptr<int> Seen = Latest.load();
    Latest.store(std::make_shared<int>(*Seen + 1));
    Latest.compare_exchange_strong(Seen, Seen);
    assert(*Latest.load() > 1);
  });
}

// The last owner reads both counts in one operation, and then clears them.
SCENARIO(weakPointer) {
  static std::shared_ptr<int> Owner;
  static std::weak_ptr<int> Watcher;
  Watcher = Owner = std::make_shared<int>(1);
  together([] { Watcher.reset(); }, [] { Owner.reset(); });
}

SCENARIO(poolAllocator) {
  twice([] {
    std::vector<int, __gnu_cxx::__pool_alloc<int>> Numbers(4, 1);
    assert(Numbers.back() == 1);
  });
}
#endif

} // namespace
