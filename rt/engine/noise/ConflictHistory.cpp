#include "engine/noise/ConflictHistory.h"

#include "model/TaskTable.h"

namespace impact::rt {
namespace {

constexpr unsigned ObjectBits = 14;
/// Counting stops here. A higher count would change no decision, and the writes
/// would keep the cache line moving between processors.
constexpr uint32_t MostVisitsCounted = 1 << 20;

uint64_t spread(uint64_t Address, unsigned Bits) {
  return format::scramble(Address) >> (64 - Bits);
}

} // namespace

void ConflictHistory::noteConflict(ContextIndex Side, ContextIndex OtherSide,
                                   ContextHistory::Kind Conflict) {
  ContextHistory &History = ByContext[Side];
  if (Conflict < History.Conflict ||
      (Conflict == History.Conflict && OtherSide == History.OtherSide))
    return;
  History.Conflict = Conflict;
  History.OtherSide = OtherSide;
}

void ConflictHistory::compareEvents(SeenEvent Earlier, SeenEvent Now) {
  if (Earlier.Where == 0 || Earlier.Thread == Now.Thread)
    return;
  bool Plain = format::isPlainAccess(context(Earlier.Where).What) ||
               format::isPlainAccess(context(Now.Where).What);
  ContextHistory::Kind Conflict = Plain && !(Earlier.Locks & Now.Locks)
                                      ? ContextHistory::Exposed
                                      : ContextHistory::Guarded;
  noteConflict(Earlier.Where, Now.Where, Conflict);
  noteConflict(Now.Where, Earlier.Where, Conflict);
}

ConflictHistory::ConflictHistory()
    : ByObject(static_cast<ObjectHistory *>(
          reserve(sizeof(ObjectHistory) << ObjectBits))),
      ByContext(static_cast<ContextHistory *>(
          reserve(sizeof(ContextHistory) << ContextBits))) {}

ContextHistory &ConflictHistory::learnFrom(const Task &Self,
                                           const Operation &Next) {
  ContextHistory &History = ByContext[Next.Where];
  if (History.Visits < MostVisitsCounted) {
    ++History.Visits;
    History.UnderLock = !Self.Held.empty();
  }
  SeenEvent Now{Next.Where, Self.Index, 0};
  for (const HeldLock &Held : Self.Held)
    Now.Locks |= uint64_t{1} << spread(Held.Address, 6);

  ObjectHistory &Latest = ByObject[spread(Next.Object, ObjectBits)];
  if (Latest.Object != Next.Object)
    Latest = {Next.Object, {}, {}};
  bool Reads = format::onlyReads(Next.What);
  for (int Side = 0; Side < 2; ++Side) {
    compareEvents(Latest.Writers[Side], Now);
    if (!Reads)
      compareEvents(Latest.Readers[Side], Now);
  }
  // An event while there is only one task, such as main's set-up, conflicts
  // with nothing later.
  if (Tasks.live().size() > 1)
    (Reads ? Latest.Readers : Latest.Writers)[Now.Locks != 0] = Now;
  return History;
}

bool ConflictHistory::isRarerSide(const ContextHistory &Side) const {
  // A hold under a lock counts as four, since it may keep the other side from
  // arriving.
  auto Cost = [](const ContextHistory &Of) {
    return uint64_t{Of.Visits} * (Of.UnderLock ? 4 : 1);
  };
  // Sides that are about as frequent are both worth holding.
  return Cost(Side) <= 2 * Cost(ByContext[Side.OtherSide]);
}

} // namespace impact::rt
