// `impact doctor`: tries each part of the set-up for real.
#include "cli/InstallFolder.h"
#include "cli/LibcLayouts.h"
#include "cli/Verb.h"
#include "exec/Executor.h"
#include "exec/FindProgram.h"
#include "exec/ProgramFile.h"
#include "exec/Tool.h"
#include "report/Report.h"
#include "support/Files.h"
#include "support/Limits.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/cleanup/cleanup.h>

#include <sys/personality.h>

#include <filesystem>

namespace impact {
namespace {

using Diagnosis = absl::StatusOr<std::string>;

/// A program that is valid as C and as C++, and deadlocks in every schedule.
constexpr char DoctorProbe[] = R"(#include <pthread.h>
#ifdef __cplusplus
#include <cstdlib>
#endif
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *take(void *none) {
  pthread_mutex_lock(&lock);
  return none;
}
int main(void) {
  pthread_t thread;
  pthread_mutex_lock(&lock);
  pthread_create(&thread, 0, take, 0);
  return pthread_join(thread, 0);
}
)";

Diagnosis checkInstalled(const std::string &Relative) {
  std::string Path =
      std::filesystem::path(installedBinFolder()).parent_path() / Relative;
  if (access(Path.c_str(), R_OK) != 0)
    return failure(Path, " is missing; build or install Impact again");
  return Path;
}

Diagnosis checkCompiler() {
  IMPACT_ASSIGN_OR_RETURN(
      std::string Version,
      runTool(toolCommand({installedBinFolder() + "/impact-cc", "--version"}),
              "impact-cc --version"));
  return Version.substr(0, Version.find('\n'));
}

absl::StatusOr<Run> runSerially(Executor &Runner) {
  Plan Serial;
  Serial.Options.Mode = RunMode::Serial;
  Serial.Options.RandomSeed = 1;
  return Runner.run(Serial);
}

Diagnosis checkSearch(const std::string &Compiler, const std::string &Source) {
  std::error_code Error;
  std::string Folder = absolutePath(
      std::filesystem::temp_directory_path(Error) / "impact-XXXXXX");
  if (!mkdtemp(Folder.data()))
    return failure("cannot make ", Folder,
                   "; set TMPDIR to a folder you can write");
  absl::Cleanup Remove = [&] { std::filesystem::remove_all(Folder, Error); };
  IMPACT_RETURN_IF_ERROR(
      writeFileAtomically(Folder + "/" + Source, DoctorProbe));
  IMPACT_RETURN_IF_ERROR(
      runTool(toolCommand({installedBinFolder() + "/" + Compiler, "-g",
                           "-pthread", Source, "-o", "probe"},
                          Folder),
              Compiler + ", on a small program,")
          .status());
  Target Probe;
  Probe.Command = {Folder + "/probe"};
  IMPACT_ASSIGN_OR_RETURN(auto Runner, Executor::start(Probe));
  IMPACT_ASSIGN_OR_RETURN(Run Done, runSerially(*Runner));
  if (Done.Findings.empty() ||
      Done.Findings[0].Kind != format::FindingKind::Deadlock)
    return failure("a deadlock in a small program went unnoticed",
                   tightLimits().empty() ? "; build or install Impact again"
                                         : "");
  return std::string("built a program and found its deadlock");
}

Diagnosis checkFixedAddresses() {
  int Current = personality(~0U);
  if (personality(Current | ADDR_NO_RANDOMIZE) < 0)
    return failure("the system refuses personality(2), so a program that "
                   "depends on its addresses may not replay; in Docker, use "
                   "--security-opt seccomp=unconfined");
  personality(Current);
  return std::string("address randomisation can be turned off");
}

Diagnosis checkLimits() {
  if (std::string Names = tightLimits(); !Names.empty())
    return failure("under ", Names, ", a larger program may end with status 2");
  return std::string("ulimit sets nothing that is in the way");
}

Diagnosis checkTool(const char *Name, const char *Use) {
  Diagnosis Path = findProgram(Name);
  return Path.ok() ? Path : failure("not on PATH; only ", Use, " needs it");
}

Diagnosis checkProgram(const std::string &Name) {
  IMPACT_ASSIGN_OR_RETURN(std::string Path, findProgram(Name));
  IMPACT_ASSIGN_OR_RETURN(ProgramFile File, inspectProgram(Path));
  IMPACT_RETURN_IF_ERROR(checkRunnable(File, Name));
  IMPACT_ASSIGN_OR_RETURN(Program Known, readProgram(Path));
  return concat(counted(Known.sites().size(), "site"), " in ",
                counted(Known.siteTables().size(), "source file"));
}

class DoctorVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {.Summary = "Check that Impact works here, and that a program is "
                       "built for it",
            .Usage = "[PROGRAM]",
            .Takes = Operands::Files,
            .LeastFiles = 0,
            .Examples = {{"Check the installation", "impact doctor"},
                         {"Check a build too, without running it",
                          "impact doctor build/app"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given, Progress &) override {
    Report Result;
    Table Checks{"", {"Check", "Result", ""}, {}};
    auto Add = [&](const std::string &Name, const Diagnosis &Found,
                   bool Needed = true) {
      std::string Words = Found.value_or(std::string(Found.status().message()));
      // A compiler that runs into a limit rarely says so.
      if (!Found.ok() && Needed && Words.find("ulimit") == std::string::npos)
        Words.insert(std::min(Words.find('\n'), Words.size()),
                     adviceOnTightLimits());
      Checks.Rows.push_back({Name,
                             Found.ok() ? "ok"
                             : Needed   ? "FAILED"
                                        : "warning",
                             Words.substr(0, Words.find('\n'))});
      if (!Found.ok() && Needed && Result.Error.empty())
        Result.Error = Words;
    };
    Add("plugin", checkInstalled("lib/libImpact.so"));
    Add("runtime", checkInstalled("lib/libimpact_rt.a"));
    Add("compiler", checkCompiler());
    Add("libc", checkLibcLayouts());
    Add("C", checkSearch("impact-cc", "probe.c"));
    Add("C++", checkSearch("impact-c++", "probe.cpp"));
    Add("addresses", checkFixedAddresses(), false);
    Add("limits", checkLimits(), false);
    Add("gdb", checkTool("gdb", "replay --gdb"), false);
    Add("git", checkTool("git", "diff --git"), false);
    Add("ctest", checkTool("ctest", "--ctest"), false);
    Add("meson", checkTool("meson", "--meson"), false);
    for (const auto *Names : {&Given.Files, &Given.Command})
      if (!Names->empty())
        Add(Names->front(), checkProgram(Names->front()));
    Result.Statistics = {Checks};
    Result.Headline = "Impact " IMPACT_VERSION " works here";
    return Result;
  }
};

} // namespace

std::unique_ptr<Verb> makeDoctorVerb() {
  return std::make_unique<DoctorVerb>();
}

} // namespace impact
