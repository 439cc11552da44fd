// The bytes of a replay file; docs/internals/formats.md describes them.
#include "replay/ReplayFile.h"

#include "support/Binary.h"
#include "support/Status.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>

namespace impact {
namespace {

constexpr std::string_view ReplayMagic = "IMPACTRP";
constexpr uint32_t ReplayVersion = 5;
/// Target::OkStatuses is stored among the options, which any release can read.
constexpr char OkStatusOption[] = "ok_status";

// These are stored as they lie in memory. To change one, raise the version and
// keep a reader for the old shape.
static_assert(sizeof(format::Event) == 56 && sizeof(format::Context) == 32 &&
              sizeof(format::ThreadRecord) == 24 &&
              sizeof(format::Party) == 8 && sizeof(format::Hold) == 40 &&
              sizeof(format::ScriptThread) == 12 &&
              sizeof(format::ScriptStep) == 24 && sizeof(format::Input) == 48 &&
              sizeof(format::WeakRead) == 24 &&
              sizeof(format::EventMatch) == 16);
/// Before version 4, an event ended where its fields for atomics begin.
constexpr size_t ShortEventBytes = offsetof(format::Event, Age);

/// Lists the fields of the file once, for both writing and reading.
template <typename Archive, typename Saved>
void transfer(Archive &Field, Saved &File, uint32_t Version) {
  auto &Subject = File.Subject;
  Field(Subject.Command, Subject.Directory, Subject.Input, Subject.Environment,
        Subject.OutputFiles, Subject.TimeoutSeconds, File.Executable);
  auto &Cause = File.Cause;
  Field.options(Cause.Options, Subject.OkStatuses);
  Field(Cause.RacySites, Cause.Holds, Cause.Follow.Threads, Cause.Follow.Steps,
        Cause.Follow.Prerequisites);
  auto &Done = File.Evidence;
  Field(Done.Summary.Flags, Done.Summary.Steps, Done.Summary.ScheduleHash,
        Done.Summary.Duration, Done.WaitStatus, Done.Contexts);
  Field.trace(Done.Events,
              Version < 4 ? ShortEventBytes : sizeof(format::Event));
  Field(Done.Threads, Done.Text, Done.OutputTail, Done.ErrorTail,
        Done.OutputHash, Done.Seconds);
  for (auto &Finding : Field.list(Done.Findings))
    Field(Finding.Kind, Finding.Parties, Finding.Text, Finding.Position);
  for (auto &Place : Field.list(File.Places))
    Field(Place.File, Place.Line, Place.Function);
  Field(File.ReferenceOutput, File.Story);
  if (Version >= 2)
    Field(File.Spellings, Subject.Patterns.Pass, Subject.Patterns.Fail,
          Subject.Patterns.Skip);
  if (Version < 3)
    return;
  Field(Subject.Client, Done.ClientTail, Done.Number, Done.Inputs.Records,
        Done.Inputs.Bytes);
  Field.flag(Done.Inputs.IsTruncated);
  Field.flag(Subject.Patterns.IsTap);
  for (auto &Finding : Done.Findings)
    Field(Finding.Source);
  if (Version >= 4)
    Field(Cause.WeakReads);
  if (Version >= 5)
    Field(File.Steps);
}

struct FieldWriter : BinaryWriter {
  void operator()(const auto &...Fields) { (put(Fields), ...); }
  const auto &list(const auto &Items) {
    write<uint64_t>(Items.size());
    return Items;
  }

  template <PlainValue T> void put(const T &Value) { write(Value); }
  template <PlainValue T> void put(const std::vector<T> &All) {
    writeArray(All);
  }
  void put(const std::string &Text) { writeString(Text); }
  void put(const std::vector<std::string> &Texts) { writeStrings(Texts); }
  void put(const std::optional<uint64_t> &Value) {
    (*this)(uint8_t{Value.has_value()}, Value.value_or(0));
  }
  void flag(bool Value) { put(uint8_t{Value}); }
  void trace(const std::vector<format::Event> &Events, size_t) { put(Events); }
  void options(const RuntimeOptions &Options,
               const std::vector<int> &OkStatuses) {
    OptionTexts Texts = Options.toText();
    if (OkStatuses != Target().OkStatuses)
      Texts[OkStatusOption] = absl::StrJoin(OkStatuses, "+");
    for (const auto &[Name, Value] : list(Texts))
      (*this)(Name, Value);
  }
};

struct FieldReader : BinaryReader {
  using BinaryReader::BinaryReader;

  void operator()(auto &...Fields) { (get(Fields), ...); }
  auto &list(auto &Items) {
    Items.resize(readCount(2 * sizeof(uint64_t)));
    return Items;
  }

  template <PlainValue T> void get(T &Value) { Value = read<T>(); }
  template <PlainValue T> void get(std::vector<T> &All) {
    All = readArray<T>();
  }
  void get(std::string &Text) { Text = readString(); }
  void get(std::vector<std::string> &Texts) { Texts = readStrings(); }
  void get(std::optional<uint64_t> &Value) {
    bool Present = read<uint8_t>() != 0;
    Value = read<uint64_t>();
    if (!Present)
      Value.reset();
  }
  void flag(bool &Value) { Value = read<uint8_t>() != 0; }
  void trace(std::vector<format::Event> &Events, size_t EventBytes) {
    size_t Count = readCount(EventBytes);
    Events.resize(std::min(Count, MostEvents));
    for (format::Event &Each : Events)
      readBytes(EventBytes).copy(reinterpret_cast<char *>(&Each), EventBytes);
    EventsLeftOut = Count - Events.size();
    readBytes(EventsLeftOut * EventBytes);
  }
  void options(RuntimeOptions &Options, std::vector<int> &OkStatuses) {
    std::vector<std::pair<std::string, std::string>> Pairs;
    for (auto &[Name, Value] : list(Pairs))
      (*this)(Name, Value);
    OptionTexts Texts(Pairs.begin(), Pairs.end());
    if (auto Listed = Texts.extract(OkStatusOption)) {
      OkStatuses.clear();
      for (absl::string_view Word : absl::StrSplit(Listed.mapped(), '+'))
        if (int Status = 0; absl::SimpleAtoi(Word, &Status))
          OkStatuses.push_back(Status);
    }
    Options = RuntimeOptions::fromText(Texts);
  }

  size_t MostEvents = SIZE_MAX, EventsLeftOut = 0;
};

template <typename Items, typename Test> bool all(const Items &Each, Test Is) {
  return std::all_of(Each.begin(), Each.end(), Is);
}

bool isAction(format::Action What) {
  return static_cast<size_t>(What) < std::size(format::ActionWords);
}

/// Whether every index and enumerator that was read is in range.
bool isSound(const Script &Follow) {
  size_t Steps = Follow.Steps.size();
  return all(Follow.Threads,
             [&](auto &Thread) {
               return uint64_t{Thread.FirstStep} + Thread.StepCount <= Steps;
             }) &&
         all(Follow.Steps,
             [&](auto &Step) {
               return isAction(Step.What) && uint64_t{Step.FirstPrerequisite} +
                                                     Step.PrerequisiteCount <=
                                                 Follow.Prerequisites.size();
             }) &&
         all(Follow.Prerequisites, [&](uint32_t Step) { return Step < Steps; });
}

bool isSound(const Run &Done) {
  size_t Contexts = Done.Contexts.size();
  auto IsActor = [&](const auto &Who) {
    return Who.Where < Contexts && Who.Thread < Done.Threads.size();
  };
  return all(Done.Contexts,
             [&](auto &Node) {
               return Node.Parent < Contexts && Node.Anchor < Contexts &&
                      isAction(Node.What);
             }) &&
         all(Done.Events,
             [&](auto &Each) {
               return IsActor(Each) && isAction(Each.What) &&
                      Each.Order <= format::MemoryOrder::Sequential;
             }) &&
         all(Done.Threads,
             [&](auto &Thread) {
               return Thread.Role < Contexts && Thread.Where < Contexts;
             }) &&
         all(Done.Inputs.Records,
             [&](auto &Each) { return Done.Inputs.isSound(Each); }) &&
         all(Done.Findings, [&](auto &Finding) {
           return Finding.Source <= FindingSource::Client &&
                  static_cast<size_t>(Finding.Kind) <
                      std::size(format::FindingNames) &&
                  Finding.Position <= Done.Events.size() &&
                  all(Finding.Parties, IsActor);
         });
}

} // namespace

std::string encodeReplay(const SavedRun &Saved) {
  FieldWriter Body;
  transfer(Body, Saved, ReplayVersion);
  const std::string &Bytes = Body.bytes();
  BinaryWriter File;
  File.writeBytes(ReplayMagic);
  File.write(ReplayVersion);
  File.write(format::hashBytes(Bytes.data(), Bytes.size()));
  File.writeString(Bytes);
  return File.bytes();
}

absl::StatusOr<SavedRun> decodeReplay(std::string_view Bytes,
                                      size_t MostEvents) {
  constexpr char Advice[] = "; fetch it again, or repeat the `impact run` "
                            "that made it";
  if (Bytes.empty())
    return failure("is empty", Advice);
  if (!ReplayMagic.starts_with(Bytes.substr(0, ReplayMagic.size())))
    return failure("is not a replay file; `impact run` prints the name of the "
                   "one that it saves");
  BinaryReader File(Bytes);
  File.readBytes(ReplayMagic.size());
  auto Version = File.read<uint32_t>();
  if (Version > ReplayVersion)
    return failure("is from a newer Impact (format ", Version,
                   "; this one reads up to ", ReplayVersion,
                   "); upgrade Impact");
  auto Checksum = File.read<uint64_t>();
  std::string_view Content = File.readBytes(File.readCount());
  if (!File.ok())
    return failure("is cut short", Advice);
  if (Version == 0 || !File.atEnd() ||
      Checksum != format::hashBytes(Content.data(), Content.size()))
    return failure("is corrupt (its checksum does not match)", Advice);

  SavedRun Saved;
  FieldReader Body(Content);
  Body.MostEvents = MostEvents;
  transfer(Body, Saved, Version);
  if (Saved.EventsLeftOut = Body.EventsLeftOut; Saved.EventsLeftOut > 0)
    for (RunFinding &Each : Saved.Evidence.Findings)
      Each.Position = std::min<size_t>(Each.Position, MostEvents);
  if (!Body.ok() || !Body.atEnd() || Saved.Subject.Command.empty() ||
      Saved.Places.size() != Saved.Evidence.Contexts.size() ||
      !isSound(Saved.Cause.Follow) || !isSound(Saved.Evidence))
    return failure("is corrupt (its contents contradict each other)", Advice);
  return Saved;
}

} // namespace impact
