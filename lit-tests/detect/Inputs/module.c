// A library for dlopen, whose constructor and destructor write to its data.
volatile int uses;

__attribute__((constructor)) static void start(void) { uses = 1; }
__attribute__((destructor)) static void finish(void) { uses = 0; }
