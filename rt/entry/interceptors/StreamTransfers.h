// glibc's streams read and write by calls that no interceptor sees. So that
// their bytes can be inputs too, the runtime takes the place of those calls.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_STREAMTRANSFERS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_STREAMTRANSFERS_H

namespace impact::rt {

/// Call it while there is one thread.
void watchStreamTransfers();

} // namespace impact::rt

#endif
