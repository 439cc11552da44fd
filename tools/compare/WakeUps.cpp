#include "compare/WakeUps.h"

#include "model/Spelling.h"

namespace impact {
namespace {

/// A call stack without system headers, innermost first.
using UserStack = std::vector<const Site *>;

/// What a thread has been seen to do once a wait has taken its lock back.
struct Sequel {
  bool TouchesData = false;
  /// It made an access within the wait's call, and so in a predicate.
  bool RunsPredicate = false;
  /// It made an access that lies ahead of the wait in the source.
  bool GoesBack = false;
};
using Sequels = std::map<UserStack, Sequel>;

void noteAccess(const Outline &Source, const UserStack &Access,
                const UserStack &Wait, Sequel &After) {
  After.TouchesData = true;
  auto [Made, Call] =
      std::mismatch(Access.rbegin(), Access.rend(), Wait.rbegin(), Wait.rend());
  if (Made == Access.rend())
    return;
  if (Call == Wait.rend()) {
    After.RunsPredicate = true;
    return;
  }
  const Outline::Entry *One = Source.entry((*Made)->Id),
                       *Two = Source.entry((*Call)->Id);
  After.GoesBack |= One && Two && (*Made)->Function == (*Call)->Function &&
                    One->Rank < Two->Rank;
}

/// The lock sets tell which accesses ran under the lock that a wait took back.
Sequels sequelsOf(const SiteMatch &Match, const Observations &Seen,
                  Version Side) {
  const Program &Code = Match.program(Side);
  Sequels Found;
  for (const auto &[Key, Context] : Code.contexts())
    if (Context.What == format::Action::Wake)
      Found[userFrames(Code, Key)];
  absl::flat_hash_map<format::ContextKey, Sequels::iterator> WaitOfLock;
  for (const auto &[Raw, How] : Seen.Behaviours) {
    if (Raw.Kind != format::BehaviourKind::LockSet || !Raw.First)
      continue;
    auto [Entry, IsNew] = WaitOfLock.try_emplace(Raw.First);
    auto &Wait = Entry->second;
    if (IsNew)
      Wait = Found.find(userFrames(Code, Raw.First));
    if (Wait != Found.end())
      noteAccess(Match.outline(Side), userFrames(Code, Raw.Second), Wait->first,
                 Wait->second);
  }
  return Found;
}

size_t loopsIn(const Site &At) {
  return std::count(At.Nesting.begin(), At.Nesting.end(), 'L');
}

struct WaitShape {
  /// The loops around the wait. A predicate stands for one, in the library.
  size_t Loops = 0;
  bool Rechecks = false;
};

WaitShape shapeOf(const Program &Code, const Sequels &Known,
                  format::ContextKey Wake) {
  const auto &[Wait, After] = *Known.find(userFrames(Code, Wake));
  WaitShape Shape{After.RunsPredicate, After.RunsPredicate || After.GoesBack};
  for (const Site *Frame : Wait)
    Shape.Loops += loopsIn(*Frame);
  // A loop may also give up the lock at once, and take it anew for the check.
  Shape.Rechecks |= !After.TouchesData && !Wait.empty() && loopsIn(*Wait[0]);
  return Shape;
}

} // namespace

absl::flat_hash_set<format::ContextKey>
uncheckedWakeUps(const Places &Map, PerVersion<const Observations *> Seen,
                 Version Side) {
  const SiteMatch &Match = Map.match();
  PerVersion<Sequels> Known = {sequelsOf(Match, *Seen[Old], Old),
                               sequelsOf(Match, *Seen[New], New)};
  Version Other = other(Side);
  absl::flat_hash_set<format::ContextKey> Found;
  for (PlaceIndex At = 1; At < Map.size(); ++At) {
    if (Map[At].What != format::Action::Wake)
      continue;
    for (format::ContextKey Key : Map.contexts(Side, At)) {
      WaitShape Here = shapeOf(Match.program(Side), Known[Side], Key);
      // The loops must be fewer as well, because a `do` loop rechecks without
      // going back.
      for (format::ContextKey OtherKey : Map.contexts(Other, At))
        if (WaitShape There =
                shapeOf(Match.program(Other), Known[Other], OtherKey);
            There.Rechecks && !Here.Rechecks && Here.Loops < There.Loops)
          Found.insert(Key);
    }
  }
  return Found;
}

} // namespace impact
