// Where a run keeps its plan and evidence: the driver's channel, or private
// memory of the same shape when the program runs by itself.
#ifndef IMPACT_RT_OBSERVE_EVIDENCE_H
#define IMPACT_RT_OBSERVE_EVIDENCE_H

#include "impact/format/Channel.h"
#include "platform/Compiler.h"

namespace impact::rt {

using format::Action;
using format::ContextIndex;
using format::ContextKey;
using format::Event;
using format::FindingKind;
using format::ThreadIndex;

extern format::ChannelMemory *Evidence;
/// Whether a driver reads the evidence.
extern bool Driven;
/// Whether the driver or impact::explore plans further runs from it. A race is
/// then only a prediction, and the trace is kept.
extern bool Searching;

/// Maps the driver's file; exits if the driver is of another release.
void attachEvidence(int Descriptor);
void keepEvidencePrivate();
/// For the child of a fork, whose doings are not the run's.
void detachEvidence();

/// Takes `Size` elements of an evidence array; null if it is full. Thread-safe.
template <typename T, size_t Capacity>
T *claim(T (&Array)[Capacity], uint32_t &Count, size_t Size = 1) {
  uint32_t First = loadRelaxed(Count);
  do {
    if (First + Size > Capacity)
      return nullptr;
  } while (!compareExchange(Count, First, static_cast<uint32_t>(First + Size)));
  return Array + First;
}

/// Returns the offset in the run's text; 0 if that is full.
uint32_t storeText(const char *Text);

void setRunFlag(uint32_t Flag, bool On = true);

} // namespace impact::rt

#endif
