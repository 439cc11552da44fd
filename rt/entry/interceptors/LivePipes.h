// A replay starts the program's children for real, since they may write files
// or have the finding. The program gets the saved bytes from them, whatever
// they send now. But the pipes between them must keep moving, or a child would
// starve or block. Network sockets and named pipes are left alone.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_LIVEPIPES_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_LIVEPIPES_H

#include "entry/interceptors/Buffers.h"
#include "impact/format/Input.h"

namespace impact::rt {

/// The real time until which a replay waits for a child to do what it had done
/// by the end of the saved call.
uint64_t deadlineForChild(const format::Input &Saved);

/// Takes as many bytes as the saved call got. Returns true if the program is to
/// keep them: it has sent them itself, so they may hold this run's addresses.
bool drainLivePipe(const format::Input &Saved, Buffers Into, size_t Size);
void fillLivePipe(const format::Input &Saved, Buffers Data, size_t Size);

} // namespace impact::rt

#endif
