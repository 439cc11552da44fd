#include "cli/Help.h"
#include "cli/Request.h"
#include "model/OptionSyntax.h"
#include "support/Status.h"

#include <absl/strings/str_replace.h>

#include <set>

namespace impact {

/// Escapes text so that roff takes none of it for a request.
static std::string roff(const std::string &Text) {
  return concat(
      "\\&",
      absl::StrReplaceAll(Text, {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}}));
}

static std::string roffItem(const std::string &Term, const std::string &Text) {
  return concat(".TP\n\\fB", roff(Term), "\\fR\n", roff(Text), "\n");
}

std::string manualPage() {
  std::string Synopsis, Verbs, Examples;
  // The common options are listed once, by group.
  std::map<std::string, std::string> Common;
  std::set<std::string> Listed;
  for (const std::string &Name : verbNames()) {
    std::unique_ptr<Verb> Action = makeVerb(Name);
    VerbSyntax Syntax = Action->syntax();
    Synopsis += concat("\\fBimpact ", Name, "\\fR ",
                       roff("[OPTIONS] " + Syntax.Usage), "\n.br\n");
    Verbs += concat(".SS ", Name, "\n", roff(Syntax.Summary), "\n");
    for (const Flag &Each : std::exchange(Syntax.Flags, {}))
      Verbs += roffItem(spelling(Each), explanation(Each));
    Request Unused;
    for (const FlagGroup &Group : flagGroups(Syntax, Unused))
      for (const Flag &Each : Group.Flags)
        if (Listed.insert(Each.Names).second)
          Common[Group.Title] += roffItem(spelling(Each), explanation(Each));
    for (const Example &Each : Syntax.Examples)
      Examples += concat(".TP\n", roff(Each.Purpose + ":"), "\n.EX\n",
                         roff(Each.Command), "\n.EE\n");
  }

  std::string Page = concat(
      ".TH IMPACT 1 \"\" \"Impact " IMPACT_VERSION "\" \"User Commands\"\n"
      ".SH NAME\nimpact \\- a concurrency tester for C and C++\n.SH SYNOPSIS\n",
      Synopsis, ".SH DESCRIPTION\n", roff(ProductSummary), "\n.SH VERBS\n",
      Verbs, ".SH COMMON OPTIONS\n");
  for (const auto &[Title, Items] : Common)
    Page += concat(".SS ", Title, "\n", Items);
  Page += ".SH EXIT STATUS\n";
  for (auto [Status, Meaning] : ExitStatuses)
    Page += roffItem(Status, Meaning);
  Page += concat(".SH ENVIRONMENT\n",
                 roffItem("NO_COLOR", "If not empty, turns colour off"),
                 roffItem("IMPACT_OPTIONS",
                          "Options of the runtime, joined by blanks or colons"),
                 ".SH RUNTIME OPTIONS\n");
  for (const OptionDescription &Each : publicRuntimeOptions())
    Page +=
        roffItem(concat(Each.Name, "=", Each.Default), std::string(Each.Help));
  return concat(Page, ".SH EXAMPLES\n", Examples);
}

} // namespace impact
