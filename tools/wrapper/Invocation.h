// What a clang command line asks for, as far as the wrapper needs to know.
#ifndef IMPACT_TOOLS_WRAPPER_INVOCATION_H
#define IMPACT_TOOLS_WRAPPER_INVOCATION_H

#include "wrapper/Words.h"

namespace impact::wrapper {

enum class Link { None, Executable, SharedLibrary, Relocatable };
/// What the command says of -fsanitize=thread, which Impact stands in for.
enum class ThreadSanitizer { NotNamed, On, TurnedOff };

struct Invocation {
  /// The arguments to pass on.
  Words Arguments;
  /// Impact's own options, as the plugin spells them: "-impact-stats" for
  /// -fimpact-stats.
  Words PluginOptions;
  /// The files that PluginOptions name.
  Words PluginFiles;
  /// Some input is C, C++ or IR, as opposed to assembly or an object.
  bool Compiles = false;
  Link Links = Link::None;
  ThreadSanitizer Thread = ThreadSanitizer::NotNamed;
  /// Why Impact cannot serve this command; empty if it can.
  std::string Error;
  /// Why the command is passed to clang with nothing of Impact's; else empty.
  std::string Warning;
};

/// `Arguments` have been through spellOutLinkerWords.
Invocation parseInvocation(const Words &Arguments);

} // namespace impact::wrapper

#endif
