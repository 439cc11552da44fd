// Formatting of text for messages and reports.
#ifndef IMPACT_TOOLS_SUPPORT_TEXT_H
#define IMPACT_TOOLS_SUPPORT_TEXT_H

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace impact {

/// One word for a POSIX shell; quoted only if it has to be.
std::string shellQuote(std::string_view Word);
std::string shellJoin(const std::vector<std::string> &Words);

/// Returns the known name of which `Typed` is most likely a misspelling, or "".
std::string nearestName(std::string_view Typed,
                        const std::vector<std::string> &Known);
/// "; did you mean 'NAME'?", or "".
std::string suggestName(std::string_view Typed,
                        const std::vector<std::string> &Known);

/// Valid UTF-8 with no control characters but tab and line feed. Any other byte
/// is spelled \xNN.
std::string printable(std::string_view Bytes);

/// Puts `Prefix` before each line and a line feed after it. Drops blank lines
/// at the end.
std::string indented(std::string_view Text, std::string_view Prefix);

/// The last `Count` bytes of the text, or all of it if it is shorter.
std::string_view lastBytes(std::string_view Text, size_t Count);

/// Rounds an estimate up to two digits, as in "about 13,000".
std::string roughly(double Count);
/// "1 run", "1,200 runs".
std::string counted(uint64_t Count, std::string_view Noun);
std::string withCommas(uint64_t Number);
/// Rounded to three digits, such as "1.25ms"; the runtime reads it too.
std::string describeTime(uint64_t Nanoseconds);

/// "SIGUSR1", or "signal 34" for one that has no name.
std::string signalName(int Number);

} // namespace impact

#endif
