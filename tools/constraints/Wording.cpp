#include "constraints/Wording.h"

#include "constraints/Constraint.h"
#include "model/Spelling.h"
#include "support/Status.h"
#include "support/Text.h"

#include <map>
#include <set>

namespace impact {
namespace {

using format::Action;

/// What comes before the object.
const char *verbOf(const format::Event &Done) {
  bool Failed = failed(Done);
  switch (Done.What) {
  case Action::Read:
  case Action::AtomicLoad:
    return Done.Age > 0 ? "reads an older value of" : "reads";
  case Action::Write:
  case Action::AtomicStore:
    return "writes";
  case Action::AtomicUpdate:
    if (format::isWeakRead(Done))
      return Done.Age > 0 ? "fails to update, after reading an older value of"
                          : "fails for no reason to update";
    return Failed ? "fails to update" : "updates";
  case Action::Fence:
    return "passes a seq_cst fence";
  case Action::Free:
    return "frees";
  case Action::Lock:
    if (format::joinsQueue(Done))
      return "queues to write-lock";
    return Failed ? "fails to lock" : "locks";
  case Action::LockShared:
    return Failed ? "fails to read-lock" : "read-locks";
  case Action::Unlock:
  case Action::UnlockShared:
    return "unlocks";
  case Action::Wait:
  case Action::Arrive:
    return "waits on";
  case Action::Wake:
    if (Done.Object == 0)
      return "wakes";
    if ((Done.Flags & format::Event::Spurious) != 0)
      return "wakes spuriously from";
    return Failed ? "times out on" : "wakes from";
  case Action::Signal:
  case Action::Broadcast:
    return "signals";
  case Action::Take:
    return Failed ? "fails to take" : "takes";
  case Action::Post:
    return "posts";
  case Action::Leave:
    return "leaves";
  case Action::Acquire:
    return "acquires";
  case Action::Release:
    return "releases";
  case Action::Initialise:
    return "initialises";
  case Action::Destroy:
    return "destroys";
  case Action::Create:
    return "creates";
  case Action::Start:
    return "starts";
  case Action::Finish:
    return "ends";
  case Action::Join:
    return Failed ? "fails to join" : "joins";
  case Action::Interrupt:
    return "interrupts";
  case Action::Send:
    return "sends on";
  case Action::Receive:
    return Done.Object == 0 ? "polls" : "receives from";
  case Action::Sleep:
    return "sleeps";
  case Action::Yield:
    return "yields";
  case Action::Exit:
    return "exits";
  case Action::Terminate:
    return "ends the process, after the last destructor";
  case Action::Handle:
    return "handles";
  case Action::Fork:
    return "forks";
  case Action::Enter:
    return "is about to wait";
  default:
    return "passes";
  }
}

/// Adds to a global's name the field that the source names: "pool" and
/// "Pool::size" give "pool.size".
std::string withField(const std::string &Global, const std::string &Spelled) {
  if (Spelled.starts_with(Global + "."))
    return Spelled;
  size_t Field = Spelled.find_last_of(":.");
  return Field == std::string::npos || Spelled.starts_with(Global) ||
                 Spelled.starts_with('*')
             ? Global
             : concat(Global, ".", Spelled.substr(Field + 1));
}

} // namespace

std::vector<Location> locateContexts(const Program &Code, const Run &Done) {
  std::vector<Location> Places;
  Places.reserve(Done.Contexts.size());
  for (const format::Context &Each : Done.Contexts)
    Places.push_back(Code.locate(Each.Key));
  return Places;
}

Wording::Wording(const Program &Code, const Run &Done)
    : Wording(Done, locateContexts(Code, Done), spellContexts(Code, Done)) {}

Wording::Wording(const Run &Done, std::vector<Location> Places,
                 std::vector<std::string> Spellings)
    : Subject(Done), Places(std::move(Places)),
      Spellings(std::move(Spellings)) {
  this->Spellings.resize(Done.Contexts.size());
  // A context is named for the first object that it touched, and no other.
  std::vector<bool> Visited(Done.Contexts.size());
  std::vector<const format::Event *> Events;
  Events.reserve(Done.Events.size() + Done.Blocked.size());
  for (const format::Event &Each : Done.Events)
    Events.push_back(&Each);
  for (const format::BlockedThread &Each : Done.Blocked)
    Events.push_back(&Each.Next);
  for (const format::Event *Each : Events) {
    uint32_t Name = Done.Contexts[Each->Where].ObjectName;
    if (!Visited[Each->Where] && Name != 0 && Name < Done.Text.size())
      Objects.try_emplace(Each->Object,
                          Naming{Done.Text.c_str() + Name, 0, true});
    Visited[Each->Where] = true;
  }
  nameOtherObjects(Events);
}

void Wording::nameOtherObjects(
    const std::vector<const format::Event *> &Events) {
  std::map<std::string, std::set<uint64_t>> Bearers;
  for (const auto &[Object, Known] : Objects)
    Bearers[Known.Name].insert(Object);
  std::vector<uint64_t> Others;
  std::map<uint64_t, std::set<std::string>> Names;
  for (const format::Event *Event : Events) {
    const format::Event &Each = *Event;
    if (Each.Object == 0 || namesThread(Each.What) ||
        Objects.contains(Each.Object))
      continue;
    auto [Entry, IsFirst] = Names.try_emplace(Each.Object);
    if (IsFirst)
      Others.push_back(Each.Object);
    const std::string &Name = Spellings[Each.Where];
    if (!Name.empty() && Entry->second.insert(Name).second)
      Bearers[Name].insert(Each.Object);
  }
  size_t Numbered = 0;
  for (const format::Event *Each : Events)
    if (auto Known = Objects.find(Each->Object);
        Known != Objects.end() && Known->second.Number == 0 &&
        !namesThread(Each->What) && Bearers[Known->second.Name].size() > 1)
      Known->second.Number = ++Numbered;

  for (uint64_t Object : Others) {
    const std::set<std::string> &Own = Names[Object];
    std::string Name = Own.size() == 1 ? *Own.begin() : "";
    bool IsClear = !Name.empty() && Bearers[Name].size() == 1;
    Objects[Object] = {Name, IsClear ? 0 : ++Numbered};
  }
}

std::string Wording::thread(format::ThreadIndex Index) {
  return concat("T", Index);
}

std::string Wording::object(const format::Event &Done) const {
  if (Done.What == Action::Start || Done.What == Action::Finish)
    return "";
  if (namesThread(Done.What))
    return thread(Done.Object);
  if (Done.What == Action::Handle)
    return signalName(static_cast<int>(Done.Argument));
  auto Found = Objects.find(Done.Object);
  if (Found == Objects.end())
    return "";
  const auto &[Name, Number, IsGlobal] = Found->second;
  if (IsGlobal) {
    const std::string &Spelled = Spellings[Done.Where];
    std::string Whole = withField(Name, Spelled);
    // A field tells the parts of a global apart, unless it is one of an array.
    bool IsClear = Number == 0 || (Whole != Name && Spelled == Whole &&
                                   Spelled.find('[') == std::string::npos);
    return IsClear ? Whole : concat(Whole, " (#", Number, ")");
  }
  if (Number == 0)
    return Name;
  const std::string &Here = Name.empty() ? Spellings[Done.Where] : Name;
  return Here.empty() ? concat("#", Number) : concat(Here, " (#", Number, ")");
}

std::string Wording::deed(const format::Event &Done) const {
  std::string Object = object(Done);
  return concat(verbOf(Done), Object.empty() ? "" : " ", Object);
}

std::string Wording::wait(const format::Event &Next) const {
  std::string Object = object(Next);
  const char *Words = Next.What == Action::Join ? "waits to join "
                      : format::isLockAcquisition(Next.What)
                          ? "waits for the lock "
                      : Next.What == Action::Wake  ? "waits for a signal on "
                      : Next.What == Action::Take  ? "waits for the semaphore "
                      : Next.What == Action::Leave ? "waits at the barrier "
                      : Next.What == Action::Send  ? "waits to send on "
                                                   : "waits to receive from ";
  if (!Object.empty())
    return Words + Object;
  return Next.What == Action::Wake ? "sleeps" : "waits for input";
}

std::string Wording::place(format::ContextIndex Where) const {
  const Location &Place = Places[Where];
  if (Place.File.empty())
    return Place.Function;
  return concat(shortLocation(Place), " in ", Place.Function);
}

std::string Wording::at(format::ContextIndex Where) const {
  std::string Place = place(Where);
  return Place.empty() ? "" : concat(" at ", Place);
}

std::string Wording::sentence(const format::Event &Done) const {
  return concat(thread(Done.Thread), " ", deed(Done), at(Done.Where));
}

} // namespace impact
