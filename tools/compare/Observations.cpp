#include "compare/Observations.h"

#include "impact/baseline/Format.h"

namespace impact {

RawBehaviour RawBehaviour::of(const Run &Done, const format::Behaviour &Shown) {
  return {Done.key(Shown.First),
          Done.key(Shown.Second),
          Done.key(Shown.FirstRole),
          Done.key(Shown.SecondRole),
          Shown.Kind,
          (Shown.Flags & format::Behaviour::SameThread) != 0};
}

RawFailure RawFailure::of(const Run &Done, const RunFinding &Found) {
  RawFailure Raw{Found.Kind, {}};
  // A timeout has no parties: where the threads are at that moment is chance.
  if (Found.Kind == format::FindingKind::Timeout)
    return Raw;
  for (format::Party Involved : Found.Parties)
    if (format::ContextKey Key = Done.key(Involved.Where);
        Key && Raw.Parties.size() < baseline::StoredFinding::MaxParties &&
        !std::count(Raw.Parties.begin(), Raw.Parties.end(), Key))
      Raw.Parties.push_back(Key);
  if (!Raw.Parties.empty())
    std::sort(Raw.Parties.begin() + 1, Raw.Parties.end());
  return Raw;
}

static std::shared_ptr<Failure>
witnessOf(const std::map<RawFailure, FailureOccurrences> &Known,
          const Program &Code, Failure Found) {
  Found.Signature = signatureOf(Code, Found.Evidence);
  for (const auto &[Raw, Seen] : Known)
    if (Seen.Witness && Seen.Witness->Signature == Found.Signature)
      return Seen.Witness;
  return std::make_shared<Failure>(std::move(Found));
}

void Observations::addBehaviours(const Plan &Cause, const Run &Done) {
  ++Runs;
  std::shared_ptr<const Plan> Witness;
  for (const format::Behaviour &Shown : Done.Behaviours) {
    Occurrences &Seen = Behaviours[RawBehaviour::of(Done, Shown)];
    if (Seen.Runs++ == 0) {
      if (!Witness)
        Witness = std::make_shared<const Plan>(Cause);
      Seen.Witness = Witness;
      LastNewRun = Runs;
    }
    if (Seen.RunNumbers.size() < Occurrences::RunsKept)
      Seen.RunNumbers.push_back(Runs);
  }
  Schedules.add(Done);
}

void Observations::addFailures(const Program &Code, const Plan &Cause,
                               const Run &Done, uint64_t Number) {
  for (const RunFinding &Found : Done.Findings) {
    FailureOccurrences &Seen = Failures[RawFailure::of(Done, Found)];
    if (Seen.Runs++ == 0) {
      Failure First{{}, Cause, Done, Number, 0, {}};
      First.Evidence.Findings = {Found};
      Seen.Witness = witnessOf(Failures, Code, std::move(First));
    }
    if (Seen.Witness)
      ++Seen.Witness->Count;
  }
}

} // namespace impact
