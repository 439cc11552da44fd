// What start-up needs of the allocator's interceptors.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ALLOCATION_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ALLOCATION_H

namespace impact::rt {

/// From now on, allocations are followed if any detector needs them.
void watchHeap();

} // namespace impact::rt

#endif
