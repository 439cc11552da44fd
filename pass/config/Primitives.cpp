#include "config/Primitives.h"

#include "config/PrimitivesFile.h"
#include "config/TextFile.h"
#include "ir/Names.h"

#include <set>

namespace impact::pass {
namespace {

// Abseil's atomics are inside its library, where no hook sees them.
constexpr StringLiteral AbseilPrimitives = R"(
[[lock]]
function = ["Mutex::lock", "Mutex::Lock", "Mutex::LockWhen",
            "Mutex::LockWhenWithTimeout", "Mutex::LockWhenWithDeadline"]
[[lock]]
function = ["Mutex::lock_shared", "Mutex::ReaderLock", "Mutex::ReaderLockWhen",
            "Mutex::ReaderLockWhenWithTimeout",
            "Mutex::ReaderLockWhenWithDeadline"]
shared = true
[[try-lock]]
function = ["Mutex::try_lock", "Mutex::TryLock"]
[[try-lock]]
function = ["Mutex::try_lock_shared", "Mutex::ReaderTryLock"]
shared = true
[[unlock]]
function = ["Mutex::unlock", "Mutex::Unlock"]
[[unlock]]
function = ["Mutex::unlock_shared", "Mutex::ReaderUnlock"]
shared = true
[[wait]]
function = ["Mutex::Await", "Mutex::AwaitWithTimeout",
            "Mutex::AwaitWithDeadline"]
lock = 1
[[wait]]
function = ["CondVar::Wait", "CondVar::WaitWithTimeout",
            "CondVar::WaitWithDeadline"]
lock = 2
[[signal]]
function = ["CondVar::Signal", "CondVar::SignalAll"]
[[release]]
function = ["Notification::Notify", "BlockingCounter::DecrementCount",
            "Barrier::Block"]
[[acquire]]
function = ["Notification::WaitForNotification",
            "Notification::WaitForNotificationWithTimeout",
            "Notification::WaitForNotificationWithDeadline",
            "Notification::HasBeenNotified", "BlockingCounter::Wait",
            "BlockingCounter::DecrementCount", "Barrier::Block"]
)";

ArrayRef<Primitive> findAbseilPrimitive(StringRef Name) {
  static const auto ByName = [] {
    StringMap<SmallVector<Primitive, 1>> Parsed;
    cantFail(parsePrimitives(AbseilPrimitives, "<built-in>", Parsed));
    return Parsed;
  }();
  // Each release of Abseil has its own inline namespace.
  for (; !Name.empty(); Name = Name.split("::").second)
    if (auto Found = ByName.find(Name); Found != ByName.end())
      return Found->second;
  return {};
}

} // namespace

Error Primitives::read(StringRef Path) {
  Expected<std::string> Text = readTextFile(Path);
  return Text ? parsePrimitives(*Text, Path, ByName) : Text.takeError();
}

void Primitives::warnOfNearMisses(const Module &M) const {
  if (ByName.empty())
    return;
  // The standard library has a member for many a plain name, such as "lock".
  std::set<std::string> Names;
  for (const Function &F : M)
    if (std::string Name = readableName(F.getName());
        !startsWith(Name, "std::") && !startsWith(Name, "__"))
      Names.insert(std::move(Name));
  for (const auto &Entry : ByName) {
    if (Names.count(Entry.getKey().str()))
      continue;
    std::string Ending = "::" + Entry.getKey().lower();
    auto Near = find_if(Names, [&](StringRef Name) {
      return endsWith("::" + Name.lower(), Ending);
    });
    if (Near != Names.end())
      errs() << "impact: warning: " << Entry.getValue().front().Origin << ": '"
             << Entry.getKey() << "' names no function in "
             << M.getSourceFileName() << "; did you mean '" << *Near << "'?\n";
  }
}

ArrayRef<Primitive> Primitives::find(StringRef Symbol) const {
  bool IsAbseil =
      startsWith(Symbol, "_ZN4absl") || startsWith(Symbol, "_ZNK4absl");
  if (ByName.empty() && !IsAbseil)
    return {};
  std::string Name = readableName(Symbol);
  for (StringRef Key : {Symbol, StringRef(Name)})
    if (auto Found = ByName.find(Key); Found != ByName.end())
      return Found->second;
  return IsAbseil ? findAbseilPrimitive(Name) : ArrayRef<Primitive>();
}

} // namespace impact::pass
