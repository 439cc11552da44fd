// The C++ libraries count the references to an exception or a locale out of
// sight. Its last owner may be any thread, and destroys it with no race.
// RUN: for library in libstdc++ libc++; do \
// RUN:   %cxx -std=c++17 -stdlib=$library -g1 -O1 %s -o %t || exit; \
// RUN:   for seed in 1 2 3 4; do \
// RUN:     IMPACT_OPTIONS=mode=serial:seed=$seed %t || exit; done; \
// RUN:   %search --runs 20 -- %t | FileCheck %s || exit; done
// CHECK-NOT: unconfirmed
// CHECK: Nothing found

#include "Inputs/test.h"
#include <future>
#include <locale>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>

struct Complaint {
  std::string Reason = std::string(40, 'x');
};

/// `Keep` holds on to the exception in another thread, until it has been read.
template <typename Function>
static void readWhileKept(std::future<int> Result, Function Keep) {
  std::thread Keeper([Keep = std::move(Keep)]() mutable {
    Keep();
    usleep(1000);
  });
  try {
    Result.get();
  } catch (const Complaint &Thrown) {
    assert(Thrown.Reason[0] == 'x');
  } catch (const std::exception &Thrown) {
    assert(*Thrown.what() == 'x');
  }
  Keeper.join();
}

SCENARIO(packagedTask) {
  std::packaged_task<int()> Task([]() -> int { throw Complaint(); });
  std::future<int> Result = Task.get_future();
  readWhileKept(std::move(Result), std::move(Task));
}

SCENARIO(promise) {
  std::promise<int> Promise;
  std::future<int> Result = Promise.get_future();
  readWhileKept(std::move(Result), [Promise = std::move(Promise)]() mutable {
    Promise.set_exception(std::make_exception_ptr(std::runtime_error("x")));
  });
}

/// Another thread reads a copy and drops it; then this one assigns to the last.
template <typename Shared, typename Function>
static void assignToLastOwner(Shared &Owner, const Shared &Next,
                              Function Read) {
  std::thread Reader([Copy = Owner, Read] { Read(Copy); });
  usleep(1000);
  Owner = Next;
  Reader.join();
}

SCENARIO(assignedError) {
  std::runtime_error Error("x");
  assignToLastOwner(Error, std::runtime_error("y"),
                    [](const auto &Copy) { assert(*Copy.what() == 'x'); });
}

struct Dialect : std::numpunct<char> {
  std::string Name = std::string(40, 'x');
};

SCENARIO(assignedLocale) {
  auto *Facet = new Dialect;
  std::locale Locale(std::locale::classic(), Facet);
  assignToLastOwner(Locale, std::locale::classic(),
                    [Facet](const auto &) { assert(Facet->Name[0] == 'x'); });
}

struct Wrapper : std::nested_exception {
  std::string Context;
};

SCENARIO(nested) {
  std::promise<int> Promise;
  std::future<int> Result = Promise.get_future();
  std::shared_ptr<Wrapper> Outer;
  readWhileKept(
      std::move(Result), [Promise = std::move(Promise), Outer]() mutable {
        try {
          throw Complaint();
        } catch (...) {
          Outer = std::make_shared<Wrapper>();
          std::exchange(Promise, {}).set_exception(std::current_exception());
        }
      });
}
