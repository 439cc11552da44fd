// Part of impact/test.h, for a file that has included doctest's header.
#ifndef IMPACT_TEST_DOCTEST_H
#define IMPACT_TEST_DOCTEST_H

#include "impact/test-checks.h"

namespace impact {
inline namespace with_doctest {

/// Returns false if no test is running.
inline bool failCurrentTest(const char *Message) {
  if (!doctest::is_running_in_test)
    return false;
  DOCTEST_FAIL_CHECK(doctest::String(Message));
  return true;
}

struct CheckListener : doctest::IReporter {
  explicit CheckListener(const doctest::ContextOptions &) {}

  // A WARN that does not hold fails no test.
  void log_assert(const doctest::AssertData &Check) override {
    countCheck(Check.m_failed && !(Check.m_at & doctest::assertType::is_warn));
  }
  void log_message(const doctest::MessageData &Message) override {
    countCheck(!(Message.m_severity & doctest::assertType::is_warn));
  }

  void report_query(const doctest::QueryData &) override {}
  void test_run_start() override {}
  void test_run_end(const doctest::TestRunStats &) override {}
  void test_case_start(const doctest::TestCaseData &) override {}
  void test_case_reenter(const doctest::TestCaseData &) override {}
  void test_case_end(const doctest::CurrentTestCaseStats &) override {}
  void test_case_exception(const doctest::TestCaseException &) override {}
  void test_case_skipped(const doctest::TestCaseData &) override {}
  void subcase_start(const doctest::SubcaseSignature &) override {}
  void subcase_end() override {}
};

/// Every file does this, and doctest keeps one listener of each name.
static const int HasCheckListener = doctest::registerReporter<CheckListener>(
    "impact::explore", /*priority=*/0, /*isReporter=*/false);

struct CheckWatch {};

} // namespace with_doctest
} // namespace impact

#endif
