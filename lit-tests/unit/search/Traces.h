// Made-up runs for the tests of the search library.
#ifndef IMPACT_LIT_TESTS_UNIT_SEARCH_TRACES_H
#define IMPACT_LIT_TESTS_UNIT_SEARCH_TRACES_H

#include "search/Translation.h"

namespace impact::search {

/// Context N has the key 100 * N and the site 1000 + N. Thread N has the name
/// 10 + N.
class TraceBuilder {
public:
  TraceBuilder() : TraceBuilder(16) {}
  explicit TraceBuilder(uint64_t Contexts) {
    constexpr uint64_t Threads = 4;
    for (uint64_t Index = 0; Index < Contexts; ++Index)
      Done.Contexts.push_back({100 * Index, Index ? 1000 + Index : 0, 0, 0, 0,
                               format::Action::Read, 0, 0});
    for (uint32_t Index = 0; Index < Threads; ++Index)
      Done.Threads.push_back({10 + Index, 0, 0, 0, 0, {}});
  }

  TraceBuilder &add(format::ThreadIndex Thread, format::Action What,
                    uint64_t Object, format::ContextIndex Where) {
    Done.Events.push_back({Object, 0, 0, 0, Where, Thread, 0, What, 0, 0});
    ++Done.Summary.Steps;
    return *this;
  }
  TraceBuilder &store(format::ThreadIndex Thread, format::ContextIndex Where,
                      uint64_t Address = 64) {
    return add(Thread, format::Action::AtomicStore, Address, Where);
  }
  TraceBuilder &load(format::ThreadIndex Thread, format::ContextIndex Where,
                     uint64_t Address = 64) {
    return add(Thread, format::Action::AtomicLoad, Address, Where);
  }
  /// Takes Outer at the context Where, and Inner at the next one.
  TraceBuilder &nest(format::ThreadIndex Thread, uint64_t Outer, uint64_t Inner,
                     format::ContextIndex Where) {
    add(Thread, format::Action::Lock, Outer, Where);
    add(Thread, format::Action::Lock, Inner, Where + 1);
    add(Thread, format::Action::Unlock, Inner, 15);
    return add(Thread, format::Action::Unlock, Outer, 15);
  }
  RunView view() const { return viewOf(Done); }

  impact::Run Done;
};

} // namespace impact::search

#endif
