#include "exec/Launch.h"

#include "exec/FindProgram.h"
#include "impact/format/Channel.h"
#include "support/Files.h"
#include "support/Limits.h"
#include "support/Status.h"

#include <fcntl.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

namespace impact {

static void unsetVariable(std::vector<std::string> &Environment,
                          std::string_view Name) {
  std::erase_if(Environment, [Start = concat(Name, "=")](const auto &Entry) {
    return Entry.starts_with(Start);
  });
}

/// An entry without an = unsets the variable.
static void setVariable(std::vector<std::string> &Environment,
                        const std::string &Entry) {
  unsetVariable(Environment, Entry.substr(0, Entry.find('=')));
  if (Entry.find('=') != std::string::npos)
    Environment.push_back(Entry);
}

absl::StatusOr<Launch> Launch::of(const Target &What) {
  if (What.Command.empty())
    return failure("no program was given; put it after --");
  std::error_code Error;
  if (!What.Directory.empty() &&
      !std::filesystem::is_directory(What.Directory, Error))
    return failure("the folder ", What.Directory, ", where ", What.Command[0],
                   " is to run, does not exist");
  Launch Result;
  IMPACT_ASSIGN_OR_RETURN(Result.Path,
                          findProgram(What.Command[0], What.Directory));
  Result.Arguments = What.Command;
  Result.Directory = What.Directory;
  for (char **Entry = environ; *Entry; ++Entry)
    Result.Environment.emplace_back(*Entry);
  if (!What.Directory.empty())
    setVariable(Result.Environment, "PWD=" + absolutePath(What.Directory));
  for (const std::string &Entry : What.Environment)
    setVariable(Result.Environment, Entry);
  return Result;
}

/// The kernel puts the arguments and the environment above the main stack.
/// Filling them to whole pages keeps the low bits of stack addresses, which
/// programs hash, the same when a replay is started from another shell.
static void padEnvironment(Launch &What) {
  constexpr size_t Page = 4096;
  setVariable(What.Environment, "IMPACT_PADDING=");
  size_t Pointers = What.Arguments.size() + What.Environment.size() + 3;
  size_t Bytes = (Pointers + Pointers % 2) * sizeof(char *) + What.Path.size();
  for (const auto *List : {&What.Arguments, &What.Environment})
    for (const std::string &Word : *List)
      Bytes += Word.size() + 1;
  What.Environment.back().append(Page - Bytes % Page, '.');
}

int supervisorDescriptor() {
  // High, to avoid the numbers that shell scripts use. Under a low ulimit -n,
  // leave room for the next two, and for the copies that prepareProcess makes.
  constexpr uint64_t Usual = 197, Lowest = STDERR_FILENO + 1, Room = 10;
  return static_cast<int>(
      std::clamp(softLimit(RLIMIT_NOFILE), Lowest + Room, Usual + Room) - Room);
}

void Launch::setRunNumber(uint64_t Number) {
  setVariable(Environment, concat(RunVariable, "=", Number));
}

void Launch::attachTo(int ChannelFile, int Socket) {
  int ChannelNumber = supervisorDescriptor() + 1,
      SocketNumber = ChannelNumber + 1;
  std::string Setting = concat(format::ChannelVariable, "=", ChannelNumber);
  Descriptors[ChannelNumber] = ChannelFile;
  if (Socket >= 0) {
    Descriptors[SocketNumber] = Socket;
    Setting += concat(",", SocketNumber);
  }
  setVariable(Environment, concat(format::ChannelPathVariable, "=/proc/",
                                  getpid(), "/fd/", ChannelFile));
  // The plan has all options, so that a saved plan is complete.
  unsetVariable(Environment, "IMPACT_OPTIONS");
  setVariable(Environment, Setting);
  Repeatable = true;
  padEnvironment(*this);
}

static void closeBetween(unsigned First, unsigned Last) {
  if (First > Last || close_range(First, Last, 0) == 0)
    return;
  // Linux before 5.9.
  Last = std::min<unsigned>(Last, std::min(getdtablesize(), 1 << 16));
  for (; First <= Last; ++First)
    close(static_cast<int>(First));
}

bool Launch::prepareProcess() const {
  // Duplicate every source first, because one descriptor's source number may be
  // another's destination.
  int Above = Descriptors.empty() ? 0 : Descriptors.rbegin()->first + 1;
  std::map<int, int> Copies;
  for (auto [Number, Source] : Descriptors)
    Copies[Number] = fcntl(Source, F_DUPFD, Above);
  unsigned Unused = STDERR_FILENO + 1;
  for (auto [Number, Copy] : Copies) {
    if (dup2(Copy, Number) < 0)
      return false;
    if (Number > STDERR_FILENO)
      closeBetween(std::exchange(Unused, Number + 1), Number - 1);
  }
  closeBetween(Unused, ~0U);

  if (Repeatable) {
    // A container may forbid this call. Most programs are repeatable without
    // it, so a failure is ignored.
    personality(personality(~0U) | ADDR_NO_RANDOMIZE);
    rlimit NoCore{};
    setrlimit(RLIMIT_CORE, &NoCore);
  }
  return Directory.empty() || chdir(Directory.c_str()) == 0;
}

std::vector<char *> pointersTo(const std::vector<std::string> &Words) {
  std::vector<char *> Pointers;
  Pointers.reserve(Words.size() + 1);
  for (const std::string &Word : Words)
    Pointers.push_back(const_cast<char *>(Word.c_str()));
  Pointers.push_back(nullptr);
  return Pointers;
}

} // namespace impact
