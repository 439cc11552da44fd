#include "observe/report/Suppressions.h"

#include "model/Contexts.h"
#include "model/DriverLink.h"
#include "model/Modules.h"
#include "model/TaskTable.h"
#include "model/options/Options.h"
#include "model/options/TextFile.h"
#include "observe/report/Report.h"
#include "observe/report/SuppressionList.h"
#include "platform/FunctionRef.h"
#include "platform/HashMap.h"

#include <cerrno>
#include <dlfcn.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" IMPACT_EXPORT __attribute__((weak)) const char *
__tsan_default_suppressions();
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {
namespace {

constinit struct {
  Vector<Suppression> Rules;
  SpinLock Lock;
  /// By a hash of the finding: the rule that matched it, or null.
  HashMap<Suppression *> Verdicts;
} Suppressions{};

/// It has no default, so that the compiler asks about a new kind of finding.
bool appliesTo(Suppression::Kind Type, FindingKind Kind, bool HasObject) {
  bool NamesLibrary = Type == Suppression::CalledFromLibrary;
  bool NamesRace = Type == Suppression::Race || Type == Suppression::RaceTop;
  switch (Kind) {
  case FindingKind::DataRace:
  case FindingKind::UseAfterFree:
  case FindingKind::DoubleFree:
    return NamesRace || NamesLibrary;
  case FindingKind::LostUpdate:
  case FindingKind::Pattern:
    return NamesRace || NamesLibrary || Type == Suppression::Pattern;
  case FindingKind::SyncMisuse:
    return NamesLibrary ||
           Type == (HasObject ? Suppression::Mutex : Suppression::Thread);
  case FindingKind::Deadlock:
    return Type == Suppression::Deadlock;
  case FindingKind::SignalUnsafe:
    return NamesLibrary || Type == Suppression::Signal;
  case FindingKind::ThreadLeak:
    return NamesLibrary || Type == Suppression::Thread;
  case FindingKind::Crash:
    return Type == Suppression::ChildCrash && Driver.isOtherProcess();
  case FindingKind::ExitStatus:
  case FindingKind::OutputDiffers:
  case FindingKind::Livelock:
  case FindingKind::Timeout:
    break;
  }
  return false;
}

const char *libraryAt(const void *Address) {
  Dl_info Found{};
  return Address && dladdr(Address, &Found) && Found.dli_fname ? Found.dli_fname
                                                               : "";
}

const char *libraryOfFrame(ContextIndex Frame) {
  const format::SiteTable *Loaded = nullptr;
  {
    Locked Guard(modulesLock());
    for (const Module &Each : modules())
      if (Each.Table == detail(Frame).Table)
        Loaded = Each.Original;
  }
  return libraryAt(Loaded);
}

/// For an event that an interceptor saw, the library that instrumented code had
/// called into; "" if it called the interceptor itself.
const char *libraryCalled(ContextIndex Where) {
  if (uintptr_t Caller = loadRelaxed(detail(Where).Caller))
    return isInExecutable(Caller) ? ""
                                  : libraryAt(reinterpret_cast<void *>(Caller));
  if (detail(Where).Site || !*calleeName(Where))
    return "";
  const void *Callee = dlsym(RTLD_DEFAULT, calleeName(Where));
  if (!Callee)
    dlerror();
  return isInExecutable(addressOf(Callee)) ? "" : libraryAt(Callee);
}

bool matchesStack(const Suppression &Rule, ContextIndex Where) {
  if (Where == 0)
    return false;
  if (matchesWildcards(Rule.Wanted, libraryCalled(Where)))
    return true;
  bool OnlyLibraries = Rule.Type == Suppression::CalledFromLibrary;
  if (!detail(Where).Site && !OnlyLibraries &&
      matchesWildcards(Rule.Function, calleeName(Where)))
    return true;
  if (detail(Where).Site && OnlyLibraries)
    return false;
  for (; Where != 0; Where = context(Where).Parent) {
    if (!detail(Where).Site)
      continue;
    if (matchesWildcards(Rule.Wanted, libraryOfFrame(Where)) ||
        (!OnlyLibraries &&
         (matchesWildcards(Rule.Function, functionName(Where)) ||
          matchesWildcards(Rule.Wanted, fileName(Where)))))
      return true;
    if (OnlyLibraries || Rule.Type == Suppression::RaceTop)
      break;
  }
  return false;
}

bool matchesVariable(const Suppression &Rule, const char *Variable) {
  // A rule with parameters is meant for a function, not for a variable.
  return Variable &&
         matchesWildcards(strchr(Rule.Function, '$') ? Rule.Wanted
                                                     : Rule.Function,
                          Variable);
}

bool matchesFinding(const Suppression &Rule, const Vector<EventOrigin> &Parties,
                    const char *Variable) {
  bool Anywhere = Rule.Type != Suppression::RaceTop &&
                  Rule.Type != Suppression::CalledFromLibrary;
  if (Anywhere && matchesVariable(Rule, Variable))
    return true;
  // ThreadSanitizer also looks at where the threads were started.
  for (const EventOrigin &Party : Parties)
    if (matchesStack(Rule, Party.Where) ||
        (Anywhere && matchesStack(Rule, Tasks.Records[Party.Thread].Role)))
      return true;
  return false;
}

/// Remembers the answer under `Key`, and counts a match once.
bool anyRuleMatches(uint64_t Key,
                    FunctionRef<bool(const Suppression &)> Matches) {
  Key |= 1;
  {
    Locked Guard(Suppressions.Lock);
    if (Suppression **Known = Suppressions.Verdicts.find(Key))
      return *Known;
  }
  // Outside the lock, since this asks the dynamic loader.
  int SavedError = errno;
  Suppression *Match = nullptr;
  for (Suppression &Rule : Suppressions.Rules)
    if (!Match && Matches(Rule))
      Match = &Rule;
  errno = SavedError;
  Locked Guard(Suppressions.Lock);
  if (Match)
    ++Match->Matches;
  return Suppressions.Verdicts[Key] = Match;
}

void addSuppressions(const char *Origin, TextView Text) {
  TextBuffer Error;
  uint32_t Index = Suppressions.Rules.size();
  if (!parseSuppressions(Text.Begin, Text.Size, Suppressions.Rules,
                         Error << Origin << ":"))
    giveUp(Error.text());
  for (; Index < Suppressions.Rules.size(); ++Index) {
    const Suppression &Rule = Suppressions.Rules[Index];
    TextBuffer Warning;
    if (const char *Why = whyNeverMatches(Rule))
      warn((Warning << Origin << ":" << Rule.LineNumber << ": '" << Rule.Line
                    << "' can never match: " << Why)
               .text());
  }
}

} // namespace

SpinLock &suppressionsLock() { return Suppressions.Lock; }

bool hasSuppressions() { return !Suppressions.Rules.empty(); }

void startSuppressions() {
  if (*Options.Suppressions)
    addSuppressions(Options.Suppressions,
                    readTextFile("suppressions", Options.Suppressions));
  if (const char *Default =
          __tsan_default_suppressions ? __tsan_default_suppressions() : nullptr)
    addSuppressions("__tsan_default_suppressions", TextView(Default));
}

bool isSuppressed(FindingKind Kind, const Vector<EventOrigin> &Parties,
                  uintptr_t Object) {
  if (Suppressions.Rules.empty())
    return false;
  const char *Variable = findGlobal(Object).Name;
  uint64_t Key = format::combine(uint64_t(Kind), addressOf(Variable));
  for (const EventOrigin &Party : Parties)
    Key = format::combine(format::combine(Key, Party.Where),
                          Tasks.Records[Party.Thread].Role);
  return anyRuleMatches(Key, [&](const Suppression &Rule) {
    return appliesTo(Rule.Type, Kind, Object != 0) &&
           matchesFinding(Rule, Parties, Variable);
  });
}

bool suppressesWeakRead(ContextIndex Where, uintptr_t Object) {
  if (Suppressions.Rules.empty())
    return false;
  const char *Variable = findGlobal(Object).Name;
  uint64_t Key = format::combine(~uint64_t{Where}, addressOf(Variable));
  return anyRuleMatches(Key, [&](const Suppression &Rule) {
    return Rule.Type == Suppression::StaleRead &&
           (matchesVariable(Rule, Variable) || matchesStack(Rule, Where));
  });
}

void describeMatchedSuppressions(TextBuffer &Out) {
  for (const Suppression &Rule : Suppressions.Rules)
    if (Rule.Matches > 0)
      Out << "Impact: suppressed " << Rule.Matches << " by " << Rule.Line
          << "\n";
}

} // namespace impact::rt
