#include "compare/Sentences.h"

#include "model/Spelling.h"
#include "support/Status.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

namespace impact {

using format::ContextKey;

std::string objectOf(const Program &Code, ContextKey Key) {
  const KnownContext *Leaf = Code.context(Key);
  if (Leaf && !Leaf->ObjectName.empty())
    return Leaf->ObjectName;
  return takesSeveralLocks(Code, Key) ? "" : spelledObject(Code, Key);
}

std::map<uint64_t, std::string>
numberDuplicateNames(std::map<uint64_t, std::string> ByAddress) {
  absl::flat_hash_map<std::string, size_t> Uses, Numbered;
  for (const auto &[Address, Name] : ByAddress)
    ++Uses[Name];
  for (auto &[Address, Name] : ByAddress)
    if (Uses[Name] > 1)
      Name = concat(Name, "#", Numbered[Name]++);
  return ByAddress;
}

namespace {

class CandidateDescriber {
public:
  CandidateDescriber(const Places &Map, const Candidate &Found)
      : Code(Map.match().program(Found.Side)), Found(Found) {}

  /// "cache.c:40 (called from cache.c:77)".
  std::string where(ContextKey Key) const {
    std::string Text = shortLocation(Code.locate(Key));
    std::vector<const Site *> Frames = userFrames(Code, Key);
    if (Frames.size() < 2)
      return Text;
    return concat(Text, " (called from ", shortLocation(*Frames[1]), ")");
  }
  std::string action(ContextKey Key) const {
    const KnownContext *Leaf = Code.context(Key);
    return Leaf ? format::describe(Leaf->What) : "event";
  }
  /// "the read at cache.c:40".
  std::string event(ContextKey Key) const {
    return concat("the ", action(Key), " at ", where(Key));
  }
  /// "the read of `size` at cache.c:40".
  std::string namedEvent(ContextKey Key) const {
    std::string Object = objectOf(Code, Key);
    return Object.empty() ? event(Key)
                          : concat("the ", action(Key), " of `", Object,
                                   "` at ", where(Key));
  }
  std::string lock(ContextKey Key) const {
    std::string Object = objectOf(Code, Key);
    return Object.empty() ? "the lock" : concat("`", Object, "`");
  }

  std::string sentence() const {
    std::string Text = claim();
    Text[0] = absl::ascii_toupper(Text[0]);
    if (Found.What.FirstRole)
      Text += concat(", between the threads started at ",
                     where(Found.Example.FirstRole), " and at ",
                     where(Found.Example.SecondRole));
    return Text + ".";
  }

  /// "worker>flush:write(size)".
  std::string stableName(ContextKey Key) const {
    std::vector<const Site *> Frames = userFrames(Code, Key);
    if (Frames.empty())
      return concat("library:", action(Key));
    return concat(Frames.size() > 1 ? concat(Frames[1]->FunctionName, ">") : "",
                  Frames[0]->FunctionName, ":", action(Key), "(",
                  spelledObject(Code, Key), ")");
  }

private:
  /// Of two events on one object, picks the one that names it more surely.
  ContextKey betterNamed(ContextKey First, ContextKey Second) const {
    auto Sureness = [&](ContextKey Key) {
      const KnownContext *Leaf = Code.context(Key);
      return std::pair(Leaf && !Leaf->ObjectName.empty(),
                       !objectOf(Code, Key).empty());
    };
    return Sureness(Second) > Sureness(First) ? Second : First;
  }

  std::string claim() const {
    ContextKey First = Found.Example.First, Second = Found.Example.Second;
    const char *Can = Found.Side == New ? " can now " : " can no longer ";
    const char *Is = Found.Side == New ? " is now " : " is no longer ";
    switch (Found.What.Kind) {
    case format::BehaviourKind::ReadsFrom:
      return concat(
          namedEvent(Second), Can, "see ",
          !First ? "the initial value"
          : Found.Example.SameThread
              ? concat("its own thread's ", action(First), " at ", where(First))
              : event(First));
    case format::BehaviourKind::HandOff:
      if (const KnownContext *Leaf = Code.context(First);
          Leaf && format::isLockAcquisition(Leaf->What))
        return concat(lock(betterNamed(First, Second)), Can, "pass from ",
                      where(First), " to ",
                      First == Second ? "another thread at the same place"
                                      : where(Second));
      return concat(
          namedEvent(First), Can, "let a thread go on at ", where(Second),
          Found.What.Unchecked ? " without checking its condition again" : "");
    case format::BehaviourKind::Overlap:
      return concat(
          "one thread", Can, "be at ", namedEvent(First), " while another is ",
          First == Second ? "there too" : concat("at ", event(Second)));
    case format::BehaviourKind::LockOrder:
      return concat(lock(Second), Is, "taken at ", where(Second), " under ",
                    lock(First), ", taken at ", where(First));
    case format::BehaviourKind::LockSet:
      return concat(
          namedEvent(Second), Is, "done ",
          First ? concat("under ", lock(First), " as taken at ", where(First))
                : "without a lock");
    case format::BehaviourKind::Refusal:
      return concat(namedEvent(Second), Can, "fail or time out");
    }
    return "something differs";
  }

  const Program &Code;
  const Candidate &Found;
};

} // namespace

std::string describeCandidate(const Places &Map, const Candidate &Found) {
  return CandidateDescriber(Map, Found).sentence();
}

std::vector<Location> locateCandidate(const Places &Map,
                                      const Candidate &Found) {
  std::vector<Location> Lines;
  for (ContextKey Key : {Found.Example.Second, Found.Example.First})
    if (Location At = Map.match().program(Found.Side).locate(Key);
        !At.File.empty())
      Lines.push_back(std::move(At));
  return Lines;
}

std::string acceptanceLine(const Places &Map, const Candidate &Found) {
  CandidateDescriber Words(Map, Found);
  const PlacedBehaviour &What = Found.What;
  std::string Second = Words.stableName(Found.Example.Second);
  std::string First = What.First == PlacedBehaviour::OwnWrite ? "own"
                      : What.First ? Words.stableName(Found.Example.First)
                      : What.Kind == format::BehaviourKind::ReadsFrom
                          ? "initial"
                          : "none";
  if (What.Kind == format::BehaviourKind::Overlap && Second < First)
    std::swap(First, Second);
  return concat(format::describe(What.Kind), " ", First, " -> ", Second);
}

} // namespace impact
