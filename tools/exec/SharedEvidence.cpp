#include "exec/SharedEvidence.h"

#include <absl/container/flat_hash_map.h>
#include <absl/strings/str_split.h>

namespace impact {
namespace {

using format::SharedSummary;

void readInputs(const format::ChannelMemory &From, Run &Done) {
  RunInputs &Inputs = Done.Inputs;
  bool NeedsCalls = (Done.Shared.Flags & SharedSummary::HadOutsideInput) != 0;
  if (NeedsCalls)
    getArray(From.InputBytes, Inputs.Bytes);
  Inputs.IsTruncated =
      NeedsCalls && (Done.Shared.Flags & SharedSummary::InputsTruncated) != 0;
  std::copy_if(
      From.Inputs.Items,
      From.Inputs.Items + std::min(*From.Inputs.Count, From.Inputs.Capacity),
      std::back_inserter(Inputs.Records), [&](const format::Input &Each) {
        return (NeedsCalls || isId(Each.Kind)) && Inputs.isSound(Each);
      });
}

/// Gives the stacks of another process's finding contexts and threads in the
/// searched one's run, so that it can be treated like any other finding.
class StackImporter {
public:
  StackImporter(Program &Known, Run &Done, const std::string &Text)
      : Known(Known), Done(Done), Text(Text) {
    for (format::ContextIndex Index = 1; Index < Done.Contexts.size(); ++Index)
      Indices.emplace(Done.key(Index), Index);
  }

  /// `Frames` are those of one party, outermost first.
  format::Party add(const std::vector<format::OtherFrame> &Frames) {
    format::ContextIndex Where = 0;
    for (const format::OtherFrame &Frame : Frames)
      Where = addContext(Where, Frame);
    format::ThreadRecord Thread{};
    Thread.Name = format::scramble(Done.Threads.size()) | 1;
    Thread.Where = Where;
    Thread.State = format::ThreadRecord::Finished;
    Done.Threads.push_back(Thread);
    return {static_cast<format::ThreadIndex>(Done.Threads.size() - 1), Where};
  }

  const char *textAt(uint32_t Offset) const {
    return Text.c_str() + std::min<size_t>(Offset, Text.size());
  }

private:
  format::ContextIndex addContext(format::ContextIndex Parent,
                                  const format::OtherFrame &Frame) {
    format::Context Node{};
    Node.Parent = Parent;
    if (static_cast<size_t>(Frame.What) < std::size(format::ActionWords))
      Node.What = Frame.What;
    if (Frame.Site != 0)
      Node.Site = Known.addForeignSite(
          Frame.Site, {textAt(Frame.File), Frame.Line, textAt(Frame.Function)},
          Frame.InSystemHeader != 0);
    Node.Key = format::extendKey(Done.key(Parent), Node.Site, Node.What);
    auto [Entry, IsNew] = Indices.emplace(Node.Key, Done.Contexts.size());
    if (IsNew)
      Done.Contexts.push_back(Node);
    return Entry->second;
  }

  Program &Known;
  Run &Done;
  const std::string &Text;
  absl::flat_hash_map<format::ContextKey, format::ContextIndex> Indices;
};

void readOtherFinding(const format::ChannelMemory &From, Program &Known,
                      Run &Done) {
  format::OtherFinding Other = From.Header->Other;
  if (Other.State != format::OtherFinding::Written ||
      static_cast<size_t>(Other.Kind) >= std::size(format::FindingNames) ||
      !(Other.IsFirst || Done.Findings.empty()))
    return;
  std::string Text;
  std::vector<format::OtherFrame> Frames;
  getArray(From.OtherText, Text);
  getArray(From.OtherFrames, Frames);
  StackImporter Stacks(Known, Done, Text);
  RunFinding Finding{Other.Kind,
                     {},
                     Stacks.textAt(Other.Text),
                     static_cast<uint32_t>(Done.Events.size()),
                     FindingSource::OtherProcess};
  for (auto First = Frames.begin(); First != Frames.end();) {
    auto End = std::find_if(First, Frames.end(), [&](const auto &Each) {
      return Each.Party != First->Party;
    });
    Finding.Parties.push_back(Stacks.add(
        {std::make_reverse_iterator(End), std::make_reverse_iterator(First)}));
    First = End;
  }
  // Later findings of the searched process probably follow from this one, so
  // they are dropped.
  Done.Findings = {std::move(Finding)};
  Done.Blocked.clear();
  if (Other.Hurried)
    Done.Summary.Flags |= format::RunSummary::Hurried;
}

} // namespace

std::vector<std::string> readNames(format::ChannelArray<char> From) {
  std::string All;
  getArray(From, All);
  return absl::StrSplit(All, '\0', absl::SkipEmpty());
}

void readSharedEvidence(const format::ChannelMemory &From, Program &Known,
                        Run &Done) {
  Done.Shared = From.Header->Shared;
  Done.Variables = readNames(From.Variables);
  readInputs(From, Done);
  readOtherFinding(From, Known, Done);
}

} // namespace impact
