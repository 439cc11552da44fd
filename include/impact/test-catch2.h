// Part of impact/test.h, for a file that has included Catch2's header.
#ifndef IMPACT_TEST_CATCH2_H
#define IMPACT_TEST_CATCH2_H

#include "impact/test-checks.h"

#if defined(CATCH_TEST_MACROS_HPP_INCLUDED) &&                                 \
    !defined(CATCH_AMALGAMATED_HPP_INCLUDED)
#include <catch2/catch_assertion_result.hpp>
#include <catch2/internal/catch_context.hpp>
#include <catch2/reporters/catch_reporter_event_listener.hpp>
#include <catch2/reporters/catch_reporter_registrars.hpp>
#endif

#include <string>

namespace impact {
inline namespace with_catch2 {

/// Returns false if no test is running.
inline bool failCurrentTest(const char *Message) {
  if (!Catch::getCurrentContext().getResultCapture())
    return false;
  // This is FAIL_CHECK, whose own name depends on CATCH_CONFIG_PREFIX_ALL.
  INTERNAL_CATCH_MSG("FAIL_CHECK", Catch::ResultWas::ExplicitFailure,
                     Catch::ResultDisposition::ContinueOnFailure, Message);
  return true;
}

#ifdef CATCH_TEST_MACROS_HPP_INCLUDED // Version 3.

struct CheckListener : Catch::EventListenerBase {
  using EventListenerBase::EventListenerBase;

  void assertionEnded(const Catch::AssertionStats &Check) override {
    countCheck(!Check.assertionResult.isOk());
  }
};

/// A listener must be there before main(), and only once.
inline bool addCheckListener() {
  static Catch::ListenerRegistrar<CheckListener> Once{"impact::explore"};
  return true;
}
static const bool HasCheckListener = addCheckListener();

struct CheckWatch {};

#else

/// Version 2 declares its listeners only to files that ask for them before they
/// include it. But every check goes to the current IResultCapture, so for its
/// lifetime this object takes that place, and passes each call on.
class CheckWatch final : Catch::IResultCapture {
public:
  CheckWatch() : Real(Catch::getCurrentContext().getResultCapture()) {
    if (Real)
      Catch::getCurrentMutableContext().setResultCapture(this);
  }
  CheckWatch(const CheckWatch &) = delete;
  ~CheckWatch() override {
    Catch::getCurrentMutableContext().setResultCapture(Real);
  }

private:
  using Check = const Catch::AssertionInfo &;
  using Reaction = Catch::AssertionReaction &;
  using Result = Catch::ResultWas::OfType;

  void count() { countCheck(!Real->lastAssertionPassed()); }

  // Each of these ends a check.
  void handleExpr(Check Info, const Catch::ITransientExpression &Expression,
                  Reaction Next) override {
    Real->handleExpr(Info, Expression, Next);
    count();
  }
  void handleMessage(Check Info, Result Kind, const Catch::StringRef &Message,
                     Reaction Next) override {
    Real->handleMessage(Info, Kind, Message, Next);
    count();
  }
  void handleUnexpectedExceptionNotThrown(Check Info, Reaction Next) override {
    Real->handleUnexpectedExceptionNotThrown(Info, Next);
    count();
  }
  void handleUnexpectedInflightException(Check Info, const std::string &Message,
                                         Reaction Next) override {
    Real->handleUnexpectedInflightException(Info, Message, Next);
    count();
  }
  void handleIncomplete(Check Info) override {
    Real->handleIncomplete(Info);
    count();
  }
  void handleNonExpr(Check Info, Result Kind, Reaction Next) override {
    Real->handleNonExpr(Info, Kind, Next);
    count();
  }

  // The rest are only passed on.
  bool sectionStarted(const Catch::SectionInfo &Info,
                      Catch::Counts &Checks) override {
    return Real->sectionStarted(Info, Checks);
  }
  void sectionEnded(const Catch::SectionEndInfo &Info) override {
    Real->sectionEnded(Info);
  }
  void sectionEndedEarly(const Catch::SectionEndInfo &Info) override {
    Real->sectionEndedEarly(Info);
  }
  Catch::IGeneratorTracker &
  acquireGeneratorTracker(Catch::StringRef Name,
                          const Catch::SourceLineInfo &Place) override {
    return Real->acquireGeneratorTracker(Name, Place);
  }
#ifdef CATCH_CONFIG_ENABLE_BENCHMARKING
  void benchmarkPreparing(const std::string &Name) override {
    Real->benchmarkPreparing(Name);
  }
  void benchmarkStarting(const Catch::BenchmarkInfo &Info) override {
    Real->benchmarkStarting(Info);
  }
  void benchmarkEnded(const Catch::BenchmarkStats<> &Figures) override {
    Real->benchmarkEnded(Figures);
  }
  void benchmarkFailed(const std::string &Error) override {
    Real->benchmarkFailed(Error);
  }
#endif
  void pushScopedMessage(const Catch::MessageInfo &Message) override {
    Real->pushScopedMessage(Message);
  }
  void popScopedMessage(const Catch::MessageInfo &Message) override {
    Real->popScopedMessage(Message);
  }
  void emplaceUnscopedMessage(const Catch::MessageBuilder &Message) override {
    Real->emplaceUnscopedMessage(Message);
  }
  void handleFatalErrorCondition(Catch::StringRef Message) override {
    Real->handleFatalErrorCondition(Message);
  }
  bool lastAssertionPassed() override { return Real->lastAssertionPassed(); }
  void assertionPassed() override { Real->assertionPassed(); }
  std::string getCurrentTestName() const override {
    return Real->getCurrentTestName();
  }
  const Catch::AssertionResult *getLastResult() const override {
    return Real->getLastResult();
  }
  void exceptionEarlyReported() override { Real->exceptionEarlyReported(); }

  Catch::IResultCapture *Real;
};

#endif

} // namespace with_catch2
} // namespace impact

#endif
