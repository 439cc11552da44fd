#include "engine/serial/InputLog.h"

#include "engine/KernelThread.h"

namespace impact::rt {
namespace {

using format::RunSetup;
using format::SharedSummary;

/// An input of this task, as far as it is known before the call.
Input beginInput(const Task &Self, InputKind Kind, int Descriptor = -1) {
  return {.Process = Driver.Process,
          .Thread = Self.Name,
          .ThreadNumber = Self.Index,
          .Descriptor = Descriptor,
          .Kind = Kind};
}

Input beginCall(Task &Self, InputKind Kind, int Descriptor = -1) {
  Input Begun = beginInput(Self, Kind, Descriptor);
  Begun.Flags = Self.isInHandler() ? Input::InHandler : 0;
  return Begun;
}

/// A thread's calls form one queue. Those of its signal handlers form another,
/// since a handler that ran just before a call may, in a replay, run just after
/// that call has begun. Signals and each kind of ID have queues of their own.
/// The turns of all threads of a process are in one.
uint64_t queueOf(const Input &Each) {
  if (Each.Kind == InputKind::Turn)
    return format::scramble(Each.Process) | 1;
  bool IsCall = !isId(Each.Kind) && Each.Kind != InputKind::Signal;
  uint64_t Which = IsCall ? Each.Flags & Input::InHandler
                          : 0x100 + static_cast<uint64_t>(Each.Kind);
  return format::combine(uint64_t{Each.Process} << 32 | Each.Thread, Which) | 1;
}

uint32_t numberOf(const Input &Saved) {
  return &Saved - Driver.Inputs.begin() + 1;
}

} // namespace

constinit InputLog Inputs;

void InputLog::start(uint64_t Limit) {
  MostBytes = Limit;
  Repeats = Driver.has(&RunSetup::RepeatsIds);
  RepeatsCalls = Driver.has(&RunSetup::RepeatsCalls);
  Records = Driver.isLinked() && !Repeats;
  if (!Repeats)
    return;
  Successors.resize(Driver.Inputs.size());
  for (uint32_t Index = Successors.size(); Index-- > 0;)
    Successors[Index] =
        exchange(Heads[queueOf(Driver.Inputs[Index])], Index + 1);
}

// Recording.

static bool hasRoom(uint64_t Size, uint64_t MostBytes) {
  return !Driver.hasFlag(SharedSummary::InputsTruncated) &&
         Driver.Inputs.size() * sizeof(Input) + Driver.InputBytes.size() +
                 Size <=
             MostBytes;
}

Input *InputLog::add(const Input &Begun) {
  if (!Records || !Driver.isLinked())
    return nullptr;
  Input *Added =
      hasRoom(sizeof Begun, MostBytes) ? Driver.Inputs.claim() : nullptr;
  if (Added)
    *Added = Begun;
  else
    Driver.setFlag(SharedSummary::InputsTruncated);
  return Added;
}

Input *InputLog::add(Task &Self, InputKind Kind, int Descriptor) {
  return add(beginCall(Self, Kind, Descriptor));
}

char *InputLog::makeRoom(Input &Call, size_t Size) const {
  if (!Driver.isLinked())
    return nullptr;
  char *Room =
      hasRoom(Size, MostBytes) ? Driver.InputBytes.claim(Size) : nullptr;
  if (!Room) {
    Driver.setFlag(SharedSummary::InputsTruncated);
    return nullptr;
  }
  Call.Offset = Room - Driver.InputBytes.begin();
  Call.Size = Size;
  return Room;
}

void InputLog::finish(Input &Call, long Result, uint64_t Now) {
  Call.Result = Result;
  Call.Time = Now;
  storeRelease(Call.Flags, Call.Flags | Input::Finished);
}

// Replaying.

const Input *InputLog::peek(const Input &Like) const {
  const uint32_t *Head = Heads.find(queueOf(Like));
  return Head && *Head && Driver.isLinked() ? &Driver.Inputs[*Head - 1]
                                            : nullptr;
}

void InputLog::pass(const Input &Saved) {
  *Heads.find(queueOf(Saved)) = Successors[numberOf(Saved) - 1];
}

const Input *InputLog::take(Task &Self, InputKind Kind, int Descriptor) {
  Input Wanted = beginCall(Self, Kind, Descriptor);
  const Input *Next = peek(Wanted);
  // Another build may read the clock less often, as for a line of its log.
  for (; Next && Next->Kind == InputKind::Clock; Next = peek(Wanted))
    pass(*Next);
  if (!Next)
    return nullptr;
  if (Next->Kind != Kind || Next->Descriptor != Descriptor) {
    // A query changes nothing, so another build may well add one.
    if (Kind != InputKind::SocketQuery)
      noteMismatch(*Next, Kind, Descriptor);
    return nullptr;
  }
  pass(*Next);
  return Next;
}

void InputLog::noteMismatch(const Input &Saved, InputKind Kind,
                            int Descriptor) {
  SharedSummary &Summary = Driver.Header->Shared;
  if (uint32_t None = 0;
      compareExchange(Summary.UnusedInput, None, numberOf(Saved))) {
    Summary.OtherKind = Kind;
    Summary.OtherDescriptor = Descriptor;
  }
}

// Numbers.

const Input *InputLog::peekReading(Task &Self) const {
  const Input *Next = peek(beginCall(Self, InputKind::Clock));
  return Next && Next->Kind == InputKind::Clock &&
                 Next->Events <= Self.Thread->UnsavedReadings
             ? Next
             : nullptr;
}

uint64_t InputLog::showReading(Task &Self, uint64_t Real, uint64_t Now) {
  if (const Input *Saved = peekReading(Self)) {
    pass(*Saved);
    return Saved->Result;
  }
  // Until something outside has had a say, the clock follows from the seed.
  Input *Added = Records && Driver.hasFlag(SharedSummary::HadOutsideInput)
                     ? add(Self, InputKind::Clock, -1)
                     : nullptr;
  if (Added) {
    Added->Events = Self.Thread->UnsavedReadings;
    finish(*Added, static_cast<long>(Real), Now);
  } else {
    ++Self.Thread->UnsavedReadings;
  }
  return Real;
}

int InputLog::showId(Task &Self, InputKind Kind, format::ProcessName Owner,
                     int Real) {
  if (!isOn() || Real <= 0 || ShownIds.find(Real))
    return shownId(Real);
  Input Wanted = Kind == InputKind::ThreadId
                     ? beginInput(Self, Kind)
                     : Input{.Process = Owner, .Descriptor = -1, .Kind = Kind};
  int Shown = Real;
  if (Input *Added = add(Wanted)) {
    finish(*Added, Real, 0);
  } else if (const Input *Saved = peek(Wanted)) {
    Shown = static_cast<int>(Saved->Result);
    pass(*Saved);
  }
  pairIds(Real, Shown);
  return Shown;
}

void InputLog::pairIds(int Real, int Shown) {
  if (Real <= 0 || Shown <= 0)
    return;
  ShownIds[Real] = Shown;
  RealIds[Shown] = Real;
}

// Signals.

void InputLog::addSignal(Task &Self, const siginfo_t &Signal, uint64_t Now) {
  constexpr format::PieceSize Size = sizeof Signal;
  Input *Added =
      Driver.Process == 0 ? add(beginInput(Self, InputKind::Signal)) : nullptr;
  char *Room = Added ? makeRoom(*Added, sizeof Size + Size) : nullptr;
  if (!Room)
    return;
  __builtin_memcpy(Room, &Size, sizeof Size);
  __builtin_memcpy(Room + sizeof Size, &Signal, Size);
  finish(*Added, Self.Thread->HandlersRun, Now);
  Driver.setFlag(SharedSummary::HadOutsideInput);
}

const Input *InputLog::peekSignal(const Task &Self) const {
  const Input *Next = peek(beginInput(Self, InputKind::Signal));
  return Next && Next->Result <= Self.Thread->HandlersRun &&
                 Next->Size == sizeof(format::PieceSize) + sizeof(siginfo_t)
             ? Next
             : nullptr;
}

siginfo_t InputLog::takeSignal(const Task &Self) {
  const Input &Saved = *peekSignal(Self);
  pass(Saved);
  siginfo_t Signal;
  __builtin_memcpy(&Signal,
                   &Driver.InputBytes[Saved.Offset + sizeof(format::PieceSize)],
                   sizeof Signal);
  return Signal;
}

// Turns.

Input *InputLog::addTurn(const Task &Who, uint64_t Now) {
  Input *Added = add(beginInput(Who, InputKind::Turn));
  if (Added)
    finish(*Added, 0, Now);
  return Added;
}

const Input *InputLog::peekTurn() const {
  return peek({.Process = Driver.Process, .Kind = InputKind::Turn});
}

} // namespace impact::rt
