// The program's environment. The driver saves the variables that the program
// has asked for, and sets them again for a replay.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ENVIRONMENT_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ENVIRONMENT_H

namespace impact::rt {

/// The variable's place in the list, or null. `Environment` may be null.
char **findVariable(char **Environment, const char *Name);
/// For what findVariable() has returned.
char *valueOfVariable(char **Entry);

} // namespace impact::rt

#endif
