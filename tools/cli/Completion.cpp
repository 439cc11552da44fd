#include "cli/CommandLine.h"
#include "cli/Help.h"
#include "cli/Request.h"
#include "model/OptionSyntax.h"
#include "support/Status.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

namespace impact {

/// With no reply, bash goes on to complete file names.
static constexpr char CompletionScript[] = R"sh(# shellcheck shell=bash
_impact() {
  local current=${COMP_WORDS[COMP_CWORD]} verb=${COMP_WORDS[1]} words='' word
  COMPREPLY=()
  for word in "${COMP_WORDS[@]:0:COMP_CWORD}"; do
    [[ $word == -- ]] && return
  done
  if ((COMP_CWORD == 1)); then
    words='{verbs} help --help --version'
  elif [[ $current == -* ]]; then
    case $verb in
{flags}    esac
  else
    case "$verb ${COMP_WORDS[COMP_CWORD - 1]}" in
{values}    'help help') words='{verbs} options' ;;
    *' --option') words='{options}'; compopt -o nospace 2>/dev/null ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o bashdefault -o default -F _impact impact
)sh";

std::string bashCompletion() {
  std::string Flags, Values;
  for (const std::string &Name : verbNames()) {
    std::unique_ptr<Verb> Action = makeVerb(Name);
    std::string Words = "--help";
    Request Unused;
    for (const FlagGroup &Group : flagGroups(Action->syntax(), Unused))
      for (const Flag &Each : Group.Flags) {
        Words += " " + namesOf(Each).back();
        if (!Each.Choices.empty())
          Values +=
              concat("    '", Name, " ", namesOf(Each).back(), "') words='",
                     absl::StrJoin(Each.Choices, " "), "' ;;\n");
      }
    Flags += concat("    ", Name, ") words='", Words, "' ;;\n");
  }
  std::vector<std::string> Settings;
  for (const OptionDescription &Each : publicRuntimeOptions())
    Settings.push_back(concat(Each.Name, "="));
  return absl::StrReplaceAll(CompletionScript,
                             {{"{verbs}", absl::StrJoin(verbNames(), " ")},
                              {"{flags}", Flags},
                              {"{values}", Values},
                              {"{options}", absl::StrJoin(Settings, " ")}});
}

} // namespace impact
