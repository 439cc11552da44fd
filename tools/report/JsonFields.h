// The JSON form of a report's parts. Each struct lists its keys once, in
// `fields`, and both the writer and the reader use that list.
#ifndef IMPACT_TOOLS_REPORT_JSONFIELDS_H
#define IMPACT_TOOLS_REPORT_JSONFIELDS_H

#include "report/FailOn.h"
#include "report/Verdict.h"
#include "support/Text.h"

#include <nlohmann/json.hpp>

#include <stdexcept>

namespace impact {

using Json = nlohmann::ordered_json;

inline constexpr int JsonFormat = 1;

template <typename Visitor> void fields(Location &Value, Visitor Field) {
  Field("file", Value.File);
  Field("line", Value.Line);
  Field("function", Value.Function);
}

template <typename Visitor> void fields(ThreadPosition &Value, Visitor Field) {
  Field("at", Value.At);
  Field("old", Value.Old);
  Field("doing", Value.Doing);
}

template <typename Visitor> void fields(Moment &Value, Visitor Field) {
  Field("active", Value.Active);
  Field("text", Value.Text);
  Field("key", Value.Key);
  Field("event", Value.Event);
  Field("step", Value.Step);
  Field("failure", Value.IsFailure);
  Field("positions", Value.Positions);
}

template <typename Visitor> void fields(Timeline &Value, Visitor Field) {
  Field("threads", Value.Threads);
  Field("skipped", Value.Skipped);
  Field("events", Value.Events);
  Field("truncated", Value.Truncated);
  Field("involved", Value.Involved);
  Field("threads_left_out", Value.ThreadsLeftOut);
  Field("steps", Value.Moments);
}

template <typename Visitor> void fields(ReportedWait &Value, Visitor Field) {
  Field("thread", Value.Thread);
  Field("text", Value.Text);
  Field("at", Value.At);
  Field("waits_for", Value.WaitsFor);
}

template <typename Visitor> void fields(ReportedFinding &Value, Visitor Field) {
  Field("kind", Value.Kind);
  Field("flag", Value.Flag);
  Field("memory", Value.Memory);
  Field("run", Value.Run);
  Field("replay", Value.Replay);
  Field("replay_problem", Value.ReplayProblem);
  Field("introduced", Value.Introduced);
  Field("locations", Value.Locations);
  Field("count", Value.Count);
  Field("text", Value.Text);
  Field("story", Value.Story);
  Field("waits", Value.Waits);
  Field("cause", Value.Cause);
  Field("delay", Value.Delay);
  Field("repair", Value.Repair);
  Field("output", Value.Output);
  Field("client_output", Value.ClientOutput);
  Field("test", Value.Test);
  Field("timeline", Value.Steps);
}

template <typename Visitor> void fields(UnconfirmedRace &Value, Visitor Field) {
  Field("text", Value.Text);
  Field("locations", Value.Locations);
  Field("test", Value.Test);
  Field("library", Value.Library);
  Field("related", Value.Related);
}

template <typename Visitor>
void fields(ReportedBehaviour &Value, Visitor Field) {
  Field("kind", Value.Kind);
  Field("text", Value.Text);
  Field("replay", Value.Replay);
  Field("locations", Value.Locations);
  Field("cause", Value.Cause);
  Field("delay", Value.Delay);
  Field("related", Value.Related);
  Field("acceptance", Value.Acceptance);
  Field("test", Value.Test);
  Field("timeline", Value.Steps);
}

template <typename Visitor> void fields(CoveragePoint &Value, Visitor Field) {
  Field("run", Value.Run);
  Field("count", Value.Count);
}

template <typename Visitor> void fields(CoverageCurve &Value, Visitor Field) {
  Field("name", Value.Name);
  Field("points", Value.Points);
}

template <typename Visitor> void fields(Saturation &Value, Visitor Field) {
  Field("name", Value.Name);
  Field("runs", Value.Runs);
  Field("behaviours", Value.Behaviours);
  Field("last_new_run", Value.LastNewRun);
  Field("saturated", Value.Saturated);
}

template <typename Visitor> void fields(SearchScope &Value, Visitor Field) {
  Field("mode", Value.Mode);
  Field("max_delay_ns", Value.MaxDelayNanoseconds);
  Field("memory", Value.Memory);
  Field("early_timeouts", Value.EarlyTimeouts);
  Field("spurious_wakeups", Value.SpuriousWakeups);
  Field("detectors_off", Value.DetectorsOff);
  Field("added_delays", Value.AddedDelays);
  Field("fragile_runs", Value.FragileRuns);
}

template <typename Visitor> void fields(Proof &Value, Visitor Field) {
  Field("complete", Value.Complete);
  Field("classes", Value.Classes);
  Field("old_classes", Value.OldClasses);
  Field("estimate", Value.Estimate);
  Field("bound", Value.Bound);
  Field("preemptions_tried", Value.PreemptionsTried);
  Field("reason", Value.Reason);
  Field("assumptions", Value.Assumptions);
  Field("tree", Value.Tree);
}

template <typename Visitor> void fields(Table &Value, Visitor Field) {
  Field("title", Value.Title);
  Field("columns", Value.Columns);
  Field("rows", Value.Rows);
  Field("detail", Value.Detail);
}

template <typename Visitor> void fields(TestResult &Value, Visitor Field) {
  Field("name", Value.Name);
  Field("result", Value.Result);
  Field("runs", Value.Runs);
  Field("seconds", Value.Seconds);
  Field("message", Value.Message);
  Field("unreached", Value.Unreached);
  Field("cut_short", Value.CutShort);
}

template <typename Visitor> void fields(ShardNumber &Value, Visitor Field) {
  Field("number", Value.Number);
  Field("count", Value.Count);
}

template <typename Visitor> void fields(Report &Value, Visitor Field) {
  Field("verb", Value.Verb);
  Field("subject", Value.Subject);
  Field("command", Value.Command);
  Field("shard", Value.Shard);
  Field("program", Value.Program);
  Field("runs", Value.Runs);
  Field("seconds", Value.Seconds);
  Field("interrupted", Value.Interrupted);
  Field("error", Value.Error);
  Field("fail_on", Value.FailsOn);
  Field("findings", Value.Findings);
  Field("fragile", Value.Fragile);
  Field("new_behaviours", Value.NewBehaviours);
  Field("lost_behaviours", Value.LostBehaviours);
  Field("unconfirmed_races", Value.UnconfirmedRaces);
  Field("tests", Value.Tests);
  Field("search", Value.Scope);
  Field("exhaustive", Value.Exhaustive);
  Field("saturation", Value.Saturations);
  Field("coverage", Value.Coverage);
  Field("statistics", Value.Statistics);
  Field("listing", Value.Listing);
  Field("notes", Value.Notes);
}

/// Takes a reference that is not const, as `fields` does, but changes nothing.
template <typename T> Json toJson(T &Value) {
  if constexpr (std::is_same_v<T, std::string>) {
    return printable(Value);
  } else if constexpr (std::is_enum_v<T>) {
    return describe(Value);
  } else if constexpr (std::is_arithmetic_v<T>) {
    return Value;
  } else if constexpr (requires { Value.has_value(); }) {
    return Value ? toJson(*Value) : Json();
  } else if constexpr (requires { Value.begin(); }) {
    Json List = Json::array();
    for (auto &Element : Value)
      List.push_back(toJson(Element));
    return List;
  } else {
    Json Object;
    fields(Value,
           [&](const char *Key, auto &Field) { Object[Key] = toJson(Field); });
    return Object;
  }
}

constexpr size_t valueCount(format::FindingKind) {
  return std::size(format::FindingNames);
}
constexpr size_t valueCount(format::MemoryModel) {
  return std::size(format::MemoryWords);
}
constexpr size_t valueCount(FailOn) { return std::size(FailOnWords); }
constexpr size_t valueCount(Outcome) {
  return static_cast<size_t>(Outcome::Skipped) + 1;
}

/// A missing key leaves its field alone. Throws for a value of the wrong type.
template <typename T> void fromJson(const Json &From, T &Value) {
  if constexpr (std::is_same_v<T, std::string> || std::is_floating_point_v<T> ||
                std::is_same_v<T, bool>) {
    From.get_to(Value);
  } else if constexpr (std::is_integral_v<T>) {
    if (!From.is_number_unsigned())
      throw std::invalid_argument("a count is not a whole number");
    From.get_to(Value);
  } else if constexpr (std::is_enum_v<T>) {
    std::string Name = From.get<std::string>();
    for (size_t Index = 0; Index < valueCount(Value); ++Index)
      if (Value = static_cast<T>(Index); Name == describe(Value))
        return;
    throw std::invalid_argument("'" + Name + "' is of no known kind");
  } else if constexpr (requires { Value.has_value(); }) {
    if (!From.is_null())
      fromJson(From, *(Value = typename T::value_type{}));
  } else if constexpr (requires { Value.begin(); }) {
    for (const Json &Element : From.get_ref<const Json::array_t &>())
      fromJson(Element, Value.emplace_back());
  } else {
    fields(Value, [&](const char *Key, auto &Field) {
      if (From.contains(Key))
        fromJson(From[Key], Field);
    });
  }
}

/// The whole of what --json writes.
Json reportToJson(const Report &Result);

} // namespace impact

#endif
