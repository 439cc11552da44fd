// What every process of a driver's run shares with the driver: see
// impact/format/Processes.h. Thread-safe.
#ifndef IMPACT_RT_MODEL_DRIVERLINK_H
#define IMPACT_RT_MODEL_DRIVERLINK_H

#include "platform/SharedArray.h"

namespace impact::rt {

struct DriverLink {
  /// Null if the program runs by itself.
  format::Channel *Header;
  SharedArray<format::Input> Inputs;
  SharedArray<char> InputBytes, SocketFiles, Variables, OtherText;
  SharedArray<format::OtherFrame> OtherFrames;
  /// The run that this process belongs to, and its name there.
  uint32_t RunId;
  format::ProcessName Process;
  bool IsForked;
  /// See format::RunSetup::StopAt. Its Occurrence counts down.
  format::EventMatch StopAt;

  /// False without a driver, and in a process that has outlived its run.
  bool isLinked() const {
    return Header && loadRelaxed(Header->Setup.RunId) == RunId;
  }
  /// Whether this process is part of a run, but not the one that is searched.
  bool isOtherProcess() const { return Process != 0 && isLinked(); }
  bool has(bool format::RunSetup::*Setting) const {
    return isLinked() && loadRelaxed(Header->Setup.*Setting);
  }

  /// These two take one of format::SharedSummary's flags.
  bool hasFlag(uint32_t Flag) const {
    return isLinked() && loadRelaxed(Header->Shared.Flags) & Flag;
  }
  void setFlag(uint32_t Flag) const {
    if (isLinked() && !hasFlag(Flag))
      __atomic_fetch_or(&Header->Shared.Flags, Flag, __ATOMIC_RELEASE);
  }

  /// If the driver attaches debuggers, asks for one and waits until it is here.
  void awaitDebugger() const;
};

extern DriverLink Driver;

} // namespace impact::rt

#endif
