#include "config/PrimitivesFile.h"

#include "config/TextFile.h"

#define TOML_EXCEPTIONS 0
#define TOML_ENABLE_FORMATTERS 0
// toml++ 3.3 takes for impossible what a bad file can bring about, such as a
// letter with an accent in a bare key.
#include <toml++/impl/preprocessor.h>
#undef TOML_ASSERT_ASSUME
#define TOML_ASSERT_ASSUME(Condition) static_assert(true)
#undef TOML_UNREACHABLE
#define TOML_UNREACHABLE                                                       \
  return {}

#include <toml++/toml.h>

namespace impact::pass {
namespace {

using Role = Primitive::Role;
using Identity = Primitive::Identity;

constexpr std::pair<std::string_view, Role> Roles[] = {
    {"lock", Role::Lock},        {"unlock", Role::Unlock},
    {"try-lock", Role::TryLock}, {"wait", Role::Wait},
    {"signal", Role::Signal},    {"observable", Role::Observable},
    {"release", Role::Release},  {"acquire", Role::Acquire}};
constexpr std::pair<std::string_view, Identity> Identities[] = {
    {"address", Identity::Address},
    {"pointee", Identity::Pointee},
    {"number", Identity::Number}};
constexpr std::pair<std::string_view, bool> Successes[] = {{"nonzero", false},
                                                           {"zero", true}};

template <typename Meaning, size_t Count>
bool choose(const std::pair<std::string_view, Meaning> (&Choices)[Count],
            std::string_view Word, Meaning &Chosen) {
  for (const auto &[Name, Value] : Choices)
    if (Name == Word) {
      Chosen = Value;
      return true;
    }
  return false;
}

bool readPosition(const toml::node &Value, unsigned &Position) {
  constexpr int64_t MaxPosition = 255;
  int64_t Number = Value.value_exact<int64_t>().value_or(0);
  Position = Number;
  return Number >= 1 && Number <= MaxPosition;
}

bool readNames(const toml::node &Value, std::vector<std::string> &Names) {
  if (const toml::array *List = Value.as_array())
    return all_of(*List, [&](const toml::node &Item) {
      return Item.is_string() && readNames(Item, Names);
    });
  Names.push_back(Value.value_or(""));
  return !Names.back().empty() && !StringRef(Names.back()).contains('*');
}

/// Null, or what is wrong with the key or its value.
const char *readKey(std::string_view Key, const toml::node &Value,
                    Primitive &Entry, std::vector<std::string> &Names) {
  auto Require = [](bool Holds, const char *Otherwise) {
    return Holds ? nullptr : Otherwise;
  };
  const char *NoPosition =
      "must be the position of an argument: a number from 1, without quotes";
  std::string_view Word = Value.value_or(std::string_view());
  if (Key == "function")
    return Require(readNames(Value, Names),
                   "must be a name or a list of names, without wildcards");
  if (Key == "resource")
    return Require(readPosition(Value, Entry.Resource), NoPosition);
  if (Key == "identity")
    return Require(choose(Identities, Word, Entry.Mapping),
                   R"(must be "address", "pointee" or "number")");
  if (Key == "offset") {
    Entry.Offset = Value.value_or(int64_t{0});
    return Require(Value.is_integer(), "must be a number of bytes");
  }
  if (Key == "group") {
    Entry.Group = Word;
    return Require(!Word.empty(), "must be a name");
  }
  if (Key == "shared" && Entry.Does <= Role::TryLock) {
    Entry.Shared = Value.value_or(false);
    return Require(Value.is_boolean(), "must be true or false");
  }
  if (Key == "success" && Entry.Does == Role::TryLock)
    return Require(choose(Successes, Word, Entry.SucceedsWithZero),
                   R"(must be "nonzero" or "zero")");
  if (Key == "lock" && Entry.Does == Role::Wait)
    return Require(readPosition(Value, Entry.Lock), NoPosition);
  return "is not a key of this table; there are function, resource, identity, "
         "offset, group, shared (for locks), success (for try-lock) and lock "
         "(for wait)";
}

std::string placeOf(const toml::source_region &Region, StringRef Path) {
  return Path.str() + ":" + std::to_string(Region.begin.line);
}

Error readEntry(const toml::table &Table, Role Does, StringRef Path,
                StringMap<SmallVector<Primitive, 1>> &ByName) {
  Primitive Entry;
  Entry.Does = Does;
  Entry.Origin = placeOf(Table.source(), Path);
  std::vector<std::string> Names;
  for (const auto &[Key, Value] : Table)
    if (const char *Problem = readKey(Key.str(), Value, Entry, Names))
      return makeError(placeOf(Value.source(), Path) + ": '" +
                       StringRef(Key.str()) + "' " + Problem);
  if (Names.empty())
    return makeError(Entry.Origin +
                     R"(: the entry names nothing; add function = "NAME")");
  if (!Table.contains("resource") &&
      (Does == Role::Observable || !Entry.Group.empty()))
    Entry.Resource = 0;
  for (const std::string &Name : Names)
    ByName[Name].push_back(Entry);
  return Error::success();
}

} // namespace

Error parsePrimitives(StringRef Text, StringRef Path,
                      StringMap<SmallVector<Primitive, 1>> &ByName) {
  toml::parse_result Parsed = toml::parse(std::string_view(Text));
  if (!Parsed)
    return makeError(placeOf(Parsed.error().source(), Path) +
                     ": not TOML: " + StringRef(Parsed.error().description()) +
                     R"(; an entry is a line such as [[lock]], and under it )"
                     R"(function = "NAME")");
  for (const auto &[Key, Entries] : Parsed.table()) {
    Role Does{};
    if (!choose(Roles, Key.str(), Does) ||
        !(Entries.is_table() || Entries.is_array_of_tables()))
      return makeError(placeOf(Entries.source(), Path) + ": unexpected '" +
                       StringRef(Key.str()) +
                       "'; the tables are [[lock]], [[unlock]], [[try-lock]], "
                       "[[wait]], [[signal]], [[release]], [[acquire]] and "
                       "[[observable]]");
    SmallVector<const toml::table *, 8> Tables;
    if (Entries.is_table())
      Tables.push_back(Entries.as_table());
    else
      for (const toml::node &Entry : *Entries.as_array())
        Tables.push_back(Entry.as_table());
    for (const toml::table *Table : Tables)
      if (Error Failure = readEntry(*Table, Does, Path, ByName))
        return Failure;
  }
  return Error::success();
}

} // namespace impact::pass
