// Decides which findings the user has asked not to hear of. Thread-safe.
#ifndef IMPACT_RT_OBSERVE_REPORT_SUPPRESSIONS_H
#define IMPACT_RT_OBSERVE_REPORT_SUPPRESSIONS_H

#include "impact/format/Evidence.h"
#include "model/SyncObjects.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// Reads the option and __tsan_default_suppressions(); gives up on an error.
void startSuppressions();
bool hasSuppressions();
/// Also counts the match. `Object` is the memory or primitive, or 0.
bool isSuppressed(format::FindingKind Kind, const Vector<EventOrigin> &Parties,
                  uintptr_t Object);
/// Whether the atomic read must see the newest store, and not fail spuriously.
bool suppressesWeakRead(ContextIndex Where, uintptr_t Object);
/// The lines of print_suppressions=1.
void describeMatchedSuppressions(TextBuffer &Out);
SpinLock &suppressionsLock();

} // namespace impact::rt

#endif
