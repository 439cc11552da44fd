#include "entry/interceptors/StreamTransfers.h"

#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/OutsideCall.h"
#include "platform/glibc/Streams.h"

namespace impact::rt {
namespace {

/// The stream's interceptor has made the event, if there is to be one. This
/// runs under the stream's lock, so it does not wait for a turn that was lost.
long transferOnStream(Action What, FILE *Stream, iovec Whole,
                      FunctionRef<long()> Real) {
  Task *Self = CurrentTask;
  int Descriptor = glibc::descriptorOf(Stream);
  if (!Inputs.isOn() || !Self || Self->Busy || Descriptor < 0)
    return Real();
  OpenFile File = examineFile(Descriptor);
  if (!leadsOutside(File, What))
    return Real();
  if (File.Peers != Reach::Inside || !File.IsNetworkSocket)
    noteOutsideInput();
  OutsideCall Call(*Self,
                   What == Action::Send ? InputKind::Send : InputKind::Receive,
                   Descriptor);
  if (Call.isReplayed() && !Call.hasResult())
    Call.waitForEver();
  long Result = Call.isReplayed() ? 0 : asKernelResult(Real());
  return asLibraryResult(Call.finish(Result, [&](InputData &Data) {
    if (What == Action::Send)
      Data.sent({&Whole, 1}, Data.Result);
    else
      Data.received({&Whole, 1}, Data.Result);
  }));
}

ssize_t readForStream(FILE *Stream, void *Buffer, ssize_t Size) {
  return transferOnStream(Action::Receive, Stream, {Buffer, size_t(Size)}, [&] {
    return glibc::readFile(Stream, Buffer, Size);
  });
}

ssize_t writeForStream(FILE *Stream, void *Data, ssize_t Size) {
  long Written =
      transferOnStream(Action::Send, Stream, {Data, size_t(Size)}, [&] {
        ssize_t Count = glibc::writeFile(Stream, Data, Size);
        return Count == 0 && Size > 0 ? -1 : Count;
      });
  if (Written < Size)
    glibc::setError(Stream);
  return max(Written, 0L);
}

} // namespace

void watchStreamTransfers() {
  glibc::replaceTransfers(readForStream, writeForStream);
}

} // namespace impact::rt
