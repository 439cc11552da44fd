#include "Axioms.h"
#include "Executions.h"

namespace axioms {
namespace {

bool isFence(const Event &Step) { return Step.Kind == Operation::Fence; }
bool reads(const Event &Step) { return Step.Reads; }
bool writes(const Event &Step) { return Step.Writes; }

bool isSeqCst(const Event &Step) {
  return Step.Order == std::memory_order_seq_cst;
}

bool releases(const Event &Step) {
  return Step.Order == std::memory_order_release ||
         Step.Order == std::memory_order_acq_rel || isSeqCst(Step);
}

// Compilers treat consume as acquire.
bool acquires(const Event &Step) {
  return Step.Order != std::memory_order_relaxed &&
         Step.Order != std::memory_order_release;
}

Relation communication(const Execution &Run) {
  return Run.ReadsFrom | Run.ModificationOrder | Run.FromRead;
}

bool isScConsistent(const Execution &Run) {
  return (Run.ProgramOrder | communication(Run)).acyclic();
}

/// Whether clang emits a locked instruction or an mfence.
bool isX86Barrier(const Event &Step) {
  if (Step.Kind == Operation::Load)
    return false;
  if (Step.Kind == Operation::Store || isFence(Step))
    return isSeqCst(Step);
  return true;
}

/// Total store order, as in Alglave, Maranget and Tautschnig, "Herding cats",
/// TOPLAS 2014.
bool isX86Consistent(const Execution &Run) {
  const Relation &Before = Run.ProgramOrder;
  if (!((Before & Run.SameLocation) | communication(Run)).acyclic())
    return false;
  Relation Barriers = Run.only(isX86Barrier);
  Relation Reads = Run.only(reads);
  Relation Writes = Run.only(writes);
  Relation Preserved = Reads * Before * (Reads | Writes) |
                       Writes * Before * Writes | Barriers * Before |
                       Before * Barriers;
  // A thread may read its own store before any other can.
  return (Preserved | (Run.ReadsFrom - Run.SameThread) | Run.ModificationOrder |
          Run.FromRead)
      .acyclic();
}

/// Relates a write to itself and to the writes that follow it in modification
/// order, up to the first that is another thread's and no update.
Relation releaseSequence(const Execution &Run) {
  Relation Writes = Run.only(writes);
  Relation Stores = Writes - Run.only(reads);
  Relation Onward = Writes * Run.ModificationOrder.optional();
  Relation EndedBy = (Run.ModificationOrder - Run.SameThread) * Stores;
  return Onward - EndedBy * Onward;
}

Relation happensBefore(const Execution &Run) {
  const Relation &Before = Run.ProgramOrder;
  Relation Fences = Run.only(isFence);
  Relation SynchronisesWith =
      Run.only(releases) * (Fences * Before).optional() * releaseSequence(Run) *
      Run.ReadsFrom * (Before * Fences).optional() * Run.only(acquires);
  return (Before | SynchronisesWith).transitive();
}

/// The paper's psc: what the single order of seq_cst events must respect.
Relation seqCstOrder(const Execution &Run, const Relation &HappensBefore,
                     const Relation &Coherence) {
  Relation SeqCst = Run.only(isSeqCst);
  Relation Fences = SeqCst & Run.only(isFence);
  Relation ToOtherLocation = Run.ProgramOrder - Run.SameLocation;
  Relation SeqCstBefore =
      Run.ProgramOrder | ToOtherLocation * HappensBefore * ToOtherLocation |
      (HappensBefore & Run.SameLocation) | Run.ModificationOrder | Run.FromRead;
  Relation Base = (SeqCst | Fences * HappensBefore.optional()) * SeqCstBefore *
                  (SeqCst | HappensBefore.optional() * Fences);
  Relation BetweenFences =
      Fences * (HappensBefore | HappensBefore * Coherence * HappensBefore) *
      Fences;
  return Base | BetweenFences;
}

/// RC11, from Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing sequential
/// consistency in C/C++11", PLDI 2017, with the release sequences of C11 and
/// C++17.
bool isCppConsistent(const Execution &Run) {
  if (!(Run.ProgramOrder | Run.ReadsFrom).acyclic())
    return false;
  Relation HappensBefore = happensBefore(Run);
  Relation Coherence = communication(Run).transitive();
  return (HappensBefore * Coherence.optional()).irreflexive() &&
         seqCstOrder(Run, HappensBefore, Coherence).acyclic();
}

bool isCppConsistentWithStoresInOrder(const Execution &Run) {
  return (Run.ProgramOrder | Run.ReadsFrom | Run.ModificationOrder).acyclic() &&
         isCppConsistent(Run);
}

} // namespace

Program withoutSpuriousFailures(Program Code) {
  for (Instruction &Step : Code)
    if (Step.Kind == Operation::WeakExchange)
      Step.Kind = Operation::StrongExchange;
  return Code;
}

std::set<Outcome> allowedOutcomes(const Program &Code, Model Memory) {
  if (Memory == Model::Cpp)
    return consistentOutcomes(Code, isCppConsistent);
  return consistentOutcomes(withoutSpuriousFailures(Code),
                            Memory == Model::X86 ? isX86Consistent
                                                 : isScConsistent);
}

std::set<Outcome> outcomesWithStoresInOrder(const Program &Code) {
  return consistentOutcomes(Code, isCppConsistentWithStoresInOrder);
}

} // namespace axioms
