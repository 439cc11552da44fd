#include "cli/StandardInput.h"

#include "support/Files.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

namespace impact {

static absl::StatusOr<StandardInput> readInputPipe(bool WaitsForEnd,
                                                   SizeLimit Limit) {
  constexpr int FirstMilliseconds = 200, LaterMilliseconds = 5000;
  StandardInput Input;
  while (!interrupted()) {
    pollfd Watched = {STDIN_FILENO, POLLIN, 0};
    int Wait = Input.Bytes.empty() ? FirstMilliseconds : LaterMilliseconds;
    int Ready = poll(&Watched, 1, Wait);
    if (Ready < 0 || (Ready == 0 && WaitsForEnd))
      continue;
    if (Ready == 0 && !Input.Bytes.empty())
      return failure("standard input has paused without ending, and every run "
                     "needs all of it; give --stdin - to wait, or --stdin "
                     "/dev/null to ignore it");
    Input.WasIdle = Ready == 0;
    char Buffer[1 << 14];
    ssize_t Count = Ready ? read(STDIN_FILENO, Buffer, sizeof Buffer) : 0;
    if (Count <= 0)
      return Input;
    IMPACT_RETURN_IF_ERROR(
        Limit.check(Input.Bytes.size() + Count, "standard input"));
    Input.Bytes.append(Buffer, Count);
  }
  return absl::CancelledError("interrupted");
}

absl::StatusOr<StandardInput> readStandardInput(const std::string &Flag,
                                                SizeLimit Limit) {
  StandardInput Input;
  if (!Flag.empty() && Flag != "-") {
    IMPACT_ASSIGN_OR_RETURN(Input.Bytes, readFile(Input.Path = Flag, Limit));
    return Input;
  }
  struct stat Facts {};
  fstat(STDIN_FILENO, &Facts);
  if (Flag == "-" || S_ISFIFO(Facts.st_mode) || S_ISSOCK(Facts.st_mode))
    return readInputPipe(Flag == "-", Limit);
  if (!S_ISREG(Facts.st_mode))
    return Input;
  IMPACT_RETURN_IF_ERROR(Limit.check(Facts.st_size, "standard input"));
  // pread leaves the offset alone, for a shell loop that reads the same file.
  off_t Start = lseek(STDIN_FILENO, 0, SEEK_CUR);
  char Buffer[1 << 14];
  for (ssize_t Count = 0; (Count = pread(STDIN_FILENO, Buffer, sizeof Buffer,
                                         Start + Input.Bytes.size())) > 0;)
    Input.Bytes.append(Buffer, Count);
  std::error_code Error;
  if (Start == 0)
    Input.Path = std::filesystem::canonical("/proc/self/fd/0", Error);
  return Input;
}

} // namespace impact
