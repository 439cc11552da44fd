#include "suite/CTestEnvironment.h"

#include "support/Status.h"

#include <map>
#include <optional>

namespace impact {

/// The value that a program would see; "" if the variable is not set.
static std::string valueIn(const std::vector<std::string> &Environment,
                           const std::string &Name) {
  const char *Inherited = getenv(Name.c_str());
  std::string Value = Inherited ? Inherited : "";
  for (const std::string &Entry : Environment)
    if (Entry == Name || Entry.starts_with(Name + "="))
      Value = Entry.substr(std::min(Name.size() + 1, Entry.size()));
  return Value;
}

/// Returns nullopt unless the operation is one that appends or prepends.
static std::optional<std::string> extend(const std::string &Old,
                                         const std::string &Operation,
                                         const std::string &Added) {
  for (auto [Kind, Separator] :
       {std::pair{"string", ""}, {"path_list", ":"}, {"cmake_list", ";"}}) {
    const char *Between = Old.empty() ? "" : Separator;
    if (Operation == concat(Kind, "_append"))
      return concat(Old, Between, Added);
    if (Operation == concat(Kind, "_prepend"))
      return concat(Added, Between, Old);
  }
  return std::nullopt;
}

absl::Status modifyEnvironment(const std::vector<std::string> &Changes,
                               std::vector<std::string> &Environment) {
  // A variable without a value here is to be unset.
  std::map<std::string, std::optional<std::string>> Changed;
  for (const std::string &Change : Changes) {
    size_t Equals = Change.find('='), Colon = Change.find(':', Equals);
    if (Colon == std::string::npos)
      return failure("its ENVIRONMENT_MODIFICATION '", Change,
                     "' is not of the form NAME=OPERATION:VALUE");
    std::string Name = Change.substr(0, Equals),
                Operation = Change.substr(Equals + 1, Colon - Equals - 1),
                Value = Change.substr(Colon + 1);
    std::optional<std::string> &Current = Changed[Name];
    if (Operation == "reset")
      Changed.erase(Name);
    else if (Operation == "unset")
      Current.reset();
    else if (Operation == "set")
      Current = Value;
    else if (auto Longer = extend(Current.value_or(valueIn(Environment, Name)),
                                  Operation, Value))
      Current = Longer;
    else
      return failure("its ENVIRONMENT_MODIFICATION '", Change,
                     "' has the unknown operation '", Operation, "'");
  }
  for (const auto &[Name, Value] : Changed)
    Environment.push_back(Value ? concat(Name, "=", *Value) : Name);
  return absl::OkStatus();
}

} // namespace impact
