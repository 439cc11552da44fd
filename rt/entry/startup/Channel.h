// The memory that holds a run's plan and evidence: see impact/format/Channel.h.
// It is shared with the driver, or is private memory of the same layout when
// the program runs by itself. Only Channel.cpp sees all of it, and hands each
// part to the code that uses it.
#ifndef IMPACT_RT_ENTRY_STARTUP_CHANNEL_H
#define IMPACT_RT_ENTRY_STARTUP_CHANNEL_H

#include "impact/format/Input.h"
#include "impact/format/SiteTable.h"
#include "model/Plan.h"
#include "platform/TextView.h"

namespace impact::rt {

/// Maps the driver's file, and fills in `Driver`. The first process to do so
/// also sets Settings.Driven, and exits if the driver is of another release.
/// Does nothing if the file is not a channel.
void attachChannel(int Descriptor, const char *ProgramPath);
/// For a process whose evidence no driver reads.
void usePrivateChannel();
/// For the child of a fork, which goes on with a private copy.
void leaveChannel(format::ProcessName Name);

/// Prepares the evidence for a run, and returns what the driver asks of it.
PlanView beginPlannedRun();
/// The driver's options for the run, which override IMPACT_OPTIONS.
TextView plannedOptions();

/// Lets the driver name the sites of a module. Thread-safe.
void sendSiteTable(const format::SiteTable &Table);

} // namespace impact::rt

#endif
