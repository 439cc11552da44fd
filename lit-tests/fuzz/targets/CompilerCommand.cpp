#include "Fuzz.h"
#include "wrapper/Invocation.cpp"
#include "wrapper/ResponseFiles.cpp"

void impact::fuzz(std::string_view Bytes) {
  wrapper::Words Given = wrapper::splitWords(Bytes);
  wrapper::Invocation Asked = wrapper::parseInvocation(Given);
  // No argument is lost.
  require(Asked.Arguments.size() + Asked.PluginOptions.size() == Given.size());
}
