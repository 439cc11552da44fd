#include "engine/noise/Rivals.h"

namespace impact::rt {
namespace {

struct Sighting {
  ContextIndex Where;
  ThreadIndex Thread;
  /// A bit for each lock held, by hash.
  uint64_t Locks;
};

/// The latest events on an object. Another object may take its place.
struct Trace {
  uint64_t Object;
  /// Those under a lock come second, so that they do not hide the others.
  Sighting Readers[2], Writers[2];
};

constexpr unsigned TraceBits = 14;
/// Beyond this the count tells nothing new, and its cache line can rest.
constexpr uint32_t MostVisitsCounted = 1 << 20;

Trace *Traces;
ContextStanding *Standings;

uint64_t spread(uint64_t Address, unsigned Bits) {
  return format::scramble(Address) >> (64 - Bits);
}

void noteRival(ContextIndex Side, ContextIndex Rival,
               ContextStanding::Kind Conflict) {
  ContextStanding &Standing = Standings[Side];
  if (Conflict < Standing.Conflict ||
      (Conflict == Standing.Conflict && Rival == Standing.Rival))
    return;
  Standing.Conflict = Conflict;
  Standing.Rival = Rival;
}

void compareSightings(Sighting Earlier, Sighting Now) {
  if (Earlier.Where == 0 || Earlier.Thread == Now.Thread)
    return;
  bool Plain = format::isPlainAccess(context(Earlier.Where).What) ||
               format::isPlainAccess(context(Now.Where).What);
  ContextStanding::Kind Conflict = Plain && !(Earlier.Locks & Now.Locks)
                                       ? ContextStanding::Exposed
                                       : ContextStanding::Guarded;
  noteRival(Earlier.Where, Now.Where, Conflict);
  noteRival(Now.Where, Earlier.Where, Conflict);
}

} // namespace

void startRivals() {
  if (Traces)
    return;
  Traces = static_cast<Trace *>(reserve(sizeof(Trace) << TraceBits));
  Standings = static_cast<ContextStanding *>(
      reserve(sizeof(ContextStanding) << ContextBits));
}

ContextStanding &learnFrom(const Thread &Self, const Operation &Next) {
  ContextStanding &Standing = Standings[Next.Where];
  if (Standing.Visits < MostVisitsCounted) {
    ++Standing.Visits;
    Standing.UnderLock = !Self.Held.empty();
  }
  Sighting Now{Next.Where, Self.Index, 0};
  for (const HeldLock &Held : Self.Held)
    Now.Locks |= uint64_t{1} << spread(Held.Address, 6);

  Trace &Latest = Traces[spread(Next.Object, TraceBits)];
  if (Latest.Object != Next.Object)
    Latest = {Next.Object, {}, {}};
  bool Reads = format::onlyReads(Next.What);
  for (int Side = 0; Side < 2; ++Side) {
    compareSightings(Latest.Writers[Side], Now);
    if (!Reads)
      compareSightings(Latest.Readers[Side], Now);
  }
  // What the main thread prepares before it has company competes with nothing.
  if (liveThreads().size() > 1)
    (Reads ? Latest.Readers : Latest.Writers)[Now.Locks != 0] = Now;
  return Standing;
}

bool isRarerSide(const ContextStanding &Side) {
  // A thread that is held under a lock may keep its rival away.
  auto Cost = [](const ContextStanding &Of) {
    return uint64_t{Of.Visits} * (Of.UnderLock ? 4 : 1);
  };
  // Sides that are about as frequent are both worth holding.
  return Cost(Side) <= 2 * Cost(Standings[Side.Rival]);
}

} // namespace impact::rt
