#include "observe/analysers/Analysers.h"

#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/options/TextFile.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"

#include <cerrno>
#include <dlfcn.h>

namespace impact::rt {
namespace {

struct PublishedAction {
  Action What;
  impact_event_kind Kind;
};

constexpr PublishedAction PublishedActions[] = {
    {Action::Read, IMPACT_EVENT_READ},
    {Action::Write, IMPACT_EVENT_WRITE},
    {Action::AtomicLoad, IMPACT_EVENT_ATOMIC_LOAD},
    {Action::AtomicStore, IMPACT_EVENT_ATOMIC_STORE},
    {Action::AtomicUpdate, IMPACT_EVENT_ATOMIC_UPDATE},
    {Action::Allocate, IMPACT_EVENT_ALLOCATE},
    {Action::Free, IMPACT_EVENT_FREE},
    {Action::Lock, IMPACT_EVENT_LOCK},
    {Action::Unlock, IMPACT_EVENT_UNLOCK},
    {Action::LockShared, IMPACT_EVENT_LOCK_SHARED},
    {Action::UnlockShared, IMPACT_EVENT_UNLOCK_SHARED},
    {Action::Wait, IMPACT_EVENT_WAIT},
    {Action::Wake, IMPACT_EVENT_WAKE},
    {Action::Signal, IMPACT_EVENT_SIGNAL},
    {Action::Broadcast, IMPACT_EVENT_BROADCAST},
    {Action::Take, IMPACT_EVENT_SEMAPHORE_WAIT},
    {Action::Post, IMPACT_EVENT_SEMAPHORE_POST},
    {Action::Arrive, IMPACT_EVENT_BARRIER_ARRIVE},
    {Action::Leave, IMPACT_EVENT_BARRIER_LEAVE},
    {Action::Acquire, IMPACT_EVENT_ACQUIRE},
    {Action::Release, IMPACT_EVENT_RELEASE},
    {Action::Initialise, IMPACT_EVENT_INITIALISE},
    {Action::Destroy, IMPACT_EVENT_DESTROY},
    {Action::Send, IMPACT_EVENT_SEND},
    {Action::Receive, IMPACT_EVENT_RECEIVE},
    {Action::Fence, IMPACT_EVENT_FENCE},
    {Action::Create, IMPACT_EVENT_THREAD_CREATE},
    {Action::Start, IMPACT_EVENT_THREAD_START},
    {Action::Finish, IMPACT_EVENT_THREAD_FINISH},
    {Action::Join, IMPACT_EVENT_THREAD_JOIN},
};

/// The kind is 0 for an event that analysers are not told of.
impact_event publish(const Task &Self, const Operation &Step) {
  impact_event Out{};
  for (const PublishedAction &Each : PublishedActions)
    if (Each.What == Step.What) {
      Out.kind = Each.Kind;
      break;
    }
  // A Wake without an object is the end of a sleep.
  if (Step.What == Action::Wake && Step.Object == 0)
    Out.kind = 0;
  Out.flags = (Step.Flags & Event::Try ? IMPACT_FLAG_TRY : 0) |
              (Step.Flags & Event::Failed ? IMPACT_FLAG_FAILED : 0);
  Out.place = {Self.Index, Step.Where};
  Out.object = Step.Object;
  Out.size = Out.kind < IMPACT_EVENT_LOCK ? Step.Argument : 0;
  Out.order = uint32_t(Step.Order);
  return Out;
}

bool isKnownPlace(impact_place Place) {
  return Place.stack < Contexts.Nodes.size() &&
         Place.thread < Tasks.Records.size();
}

int describeFrame(impact_place Place, uint32_t Depth, const char **Function,
                  const char **File, uint32_t *Line) {
  for (ContextIndex Frame = isKnownPlace(Place) ? Place.stack : 0; Frame != 0;
       Frame = context(Frame).Parent)
    if (detail(Frame).Site && Depth-- == 0) {
      *Function = functionName(Frame);
      *File = fileName(Frame);
      *Line = detail(Frame).Site->Line;
      return 1;
    }
  return 0;
}

void reportForAnalyser(const char *Message, uintptr_t Address,
                       const impact_place *Places, size_t Count) {
  Report Found(FindingKind::Pattern);
  Found.Object = Address;
  Found.Discriminator = format::hashBytes(Message, strlen(Message));
  for (size_t Index = 0; Index < Count; ++Index) {
    if (!isKnownPlace(Places[Index]))
      giveUp("an analyser has reported a place that no event gave it");
    Found.addParty({Places[Index].thread, Places[Index].stack});
  }
  if (!Found.isNew())
    return;
  Found.Text << "  " << Message << "\n\n";
  for (size_t Index = 0; Index < Count; ++Index)
    describeAccess(Found.Text, "", {Places[Index].thread},
                   {0, 0, Places[Index].stack}, nullptr);
  if (Address)
    describeMemory(Found.Text, Address);
  Found.submit();
}

} // namespace

void AnalyserHost::call(Callback Which, const impact_event &Event) const {
  int SavedError = errno;
  for (const impact_analyser &Each : Loaded)
    if (Each.*Which && Event.kind != 0)
      (Each.*Which)(&Event);
  errno = SavedError;
}

void AnalyserHost::finishAccess(const Task &Self) const {
  impact_event Access = Unfinished[Self];
  Unfinished[Self].kind = 0;
  call(&impact_analyser::after_access, Access);
}

void AnalyserHost::before(Task &Self, const Operation &Next) {
  finishAccess(Self);
  impact_event Event = publish(Self, Next);
  if (Event.kind < IMPACT_EVENT_ALLOCATE)
    call(&impact_analyser::before_access, Event);
  else if (Event.kind >= IMPACT_EVENT_LOCK &&
           Event.kind < IMPACT_EVENT_THREAD_CREATE)
    call(&impact_analyser::before_synchronisation, Event);
}

void AnalyserHost::after(Task &Self, Operation &Done) {
  impact_event Event = publish(Self, Done);
  if (Done.What == Action::Read || Done.What == Action::Write)
    Unfinished[Self] = Event;
  else
    call(Event.kind < IMPACT_EVENT_ALLOCATE ? &impact_analyser::after_access
         : Event.kind < IMPACT_EVENT_LOCK   ? &impact_analyser::memory
         : Event.kind < IMPACT_EVENT_THREAD_CREATE
             ? &impact_analyser::after_synchronisation
             : &impact_analyser::thread,
         Event);
}

void AnalyserHost::unmapped(uintptr_t Start, size_t Size) {
  finishAccess(*CurrentTask);
  call(&impact_analyser::memory,
       {IMPACT_EVENT_UNMAP, 0, {CurrentTask->Index, 0}, Start, Size, 0});
}

void AnalyserHost::end() {
  bool WasBusy = CurrentTask && exchange(CurrentTask->Busy, true);
  // If the task is inside the runtime, a finding is ending the run, and the
  // pending access never happens.
  if (CurrentTask && !WasBusy)
    finishAccess(*CurrentTask);
  for (const impact_analyser &Each : Loaded)
    if (Each.end)
      Each.end();
  if (CurrentTask)
    CurrentTask->Busy = WasBusy;
}

void AnalyserHost::load(const char *Name) {
  TextBuffer Path, Problem;
  // Without a slash the loader would look only in its own folders.
  Path << (!strchr(Name, '/') && fileExists(Name) ? "./" : "") << Name;
  Problem << "the analyser '" << Name << "' ";
  void *Library = dlopen(Path.text(), RTLD_NOW | RTLD_LOCAL);
  if (!Library)
    giveUp((Problem << "cannot be loaded: " << dlerror()).text());
  auto *Start = reinterpret_cast<decltype(impact_analyser_start) *>(
      dlsym(Library, "impact_analyser_start"));
  if (!Start)
    giveUp((Problem << "does not define impact_analyser_start; see "
                       "impact/analyser.h")
               .text());
  // A whole page, in case an analyser built for a newer version fills in more
  // callbacks than this version has.
  auto *Callbacks = static_cast<impact_analyser *>(allocate(PageSize));
  uint32_t Version = Start(&Services, Callbacks);
  if (Version == 0)
    giveUp((Problem << "has refused to start").text());
  if (Version > IMPACT_ANALYSER_VERSION)
    giveUp((Problem << "needs version " << Version
                    << " of impact/analyser.h; use a newer Impact")
               .text());
  Loaded.push(*Callbacks);
}

Interest AnalyserHost::start() {
  if (!*Options.Analysers)
    return Interest::None;
  Services = {IMPACT_ANALYSER_VERSION, Options.AnalyserOptions, describeFrame,
              [](uintptr_t Address) { return findGlobal(Address).Name; },
              reportForAnalyser};
  Unfinished.start();
  forEachPath(Options.Analysers, [&](const char *Name) { load(Name); });
  return Interest::Everything;
}

} // namespace impact::rt
