// The memory that holds a run's plan and evidence: see impact/format/Channel.h.
// It is shared with the driver, or is private memory of the same layout when
// the program runs by itself. Only Channel.cpp sees all of it, and hands each
// part to the code that uses it.
#ifndef IMPACT_RT_ENTRY_STARTUP_CHANNEL_H
#define IMPACT_RT_ENTRY_STARTUP_CHANNEL_H

#include "impact/format/SiteTable.h"
#include "model/Plan.h"
#include "platform/TextView.h"

namespace impact::rt {

/// Maps the driver's file, and sets Settings.Driven. Does nothing if the file
/// is not a channel, or another process has attached to it. Exits if the driver
/// is of another release.
void attachChannel(int Descriptor);
/// For a program that has no driver.
void usePrivateChannel();
/// For the child of a fork, which goes on with a private copy.
void leaveChannel();

/// Prepares the evidence for a run, and returns what the driver asks of it.
PlanView beginPlannedRun();
/// The driver's options for the run, which override IMPACT_OPTIONS.
TextView plannedOptions();

/// Lets the driver name the sites of a module. Thread-safe.
void sendSiteTable(const format::SiteTable &Table);

} // namespace impact::rt

#endif
