#pragma once

// The usual mistakes in a model, as its first recording shows them. Each throws `InputError`.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <vector>

#include <shoal/custom/scope-inl.hpp>
#include <shoal/inference/faults.hpp>

namespace shoal::custom::detail {

using inference::detail::some_of;

inline void check_labels(const Ledger& run) {
  std::set<std::string> texts;
  std::set<std::string> held;
  std::vector<std::string> names;
  for (const auto& [label, role, value] : run.items) {
    if (!texts.insert(label.text()).second)
      throw InputError("two things are named " + label.text(),
                       "rename one, or give each its time, as in {\"" + label.name + "\", year}");
    if (role == Role::fixed) held.insert({label.text(), label.name});
    if (role != Role::report && (names.empty() || names.back() != label.name) && names.size() < 30)
      names.push_back(label.name);
  }
  for (const auto& [name, value] : *run.known) {
    if (held.count(name) == 0)
      throw SettingError("fixed", {"the model has no parameter " + name, "choose from " + join(names)});
    blame("fixed", [&, &name = name, value = value] { return require_finite(value, name); });
  }
  if (run.parameters.empty())
    throw InputError("the model has no parameter to estimate", "declare one, or hold fewer");
}

/// The operation in which a number that is not finite arose.
inline std::string origin_of(const Graph& graph, Id id) {
  const auto is_bad = [&](Id other) { return !std::isfinite(graph[other].value); };
  while (graph[id].op > Op::input && (is_bad(graph[id].a) || is_bad(graph[id].b)))
    id = is_bad(graph[id].a) ? graph[id].a : graph[id].b;
  const Graph::Node& node = graph[id];
  const double a = graph[node.a].value;
  switch (node.op) {
    case Op::constant:
      return "a number from the data, or computed from them alone, is not finite";
    case Op::inverse:
      return "it divides by zero";
    case Op::log:
      return text("it takes the log of ", a);
    case Op::sqrt:
      return text("it takes the square root of ", a);
    case Op::power:
      return text("it raises ", a, " to the power ", graph[node.b].value);
    case Op::exp:
      return text("it takes the exp of ", a);
    default:
      return text("a function is not defined at ", a);
  }
}

[[noreturn]] inline void refuse_start(const Ledger& run, const std::string& what, const Real& x) {
  Graph& graph = *run.graph;
  const Id id = graph.id(x);
  const double value = graph[id].value;
  std::string problem = what + " is " + (std::isnan(value) ? "NaN" : text(value));
  const std::string origin = std::isfinite(value) ? "" : origin_of(graph, id);
  const std::vector<bool> sources = graph.sources({id});
  std::vector<std::string> starts;
  for (Index i = 0; i < count(run.parameters) && starts.size() < 8; ++i)
    if (sources[graph.id(run.parameters[i])])
      starts.push_back(text(run.declared[i].name, " = ", run.parameters[i]));
  if (!origin.empty()) problem += ": " + origin;
  if (starts.empty() || origin.find("data") != std::string::npos)
    throw InputError(problem, "check the data that go into it");
  throw InfeasibleStart("at the start, " + problem, "give other starts than " + join(starts));
}

inline void check_start(const Ledger& run) {
  for (const Ledger::Term& argument : run.arguments)
    refuse_start(run, argument.label.name, argument.log_density);
  for (const Ledger::Term& term : run.terms)
    if (!std::isfinite(Graph::value_of(term.log_density)))
      refuse_start(run, "the log density of " + term.label.text(), term.log_density);
}

/// Each parameter must reach a term or a report, and so must some of each name's effects, beyond their own
/// law.
inline void check_use(const Ledger& run) {
  Graph& graph = *run.graph;
  if (!graph.guards().empty()) return;  // it may be used on another way
  const auto used_beyond = [&](const std::string& name) {
    std::vector<Id> ends;
    for (const Ledger::Term& term : run.terms)
      if (term.kind != Ledger::Kind::effect || term.label.name != name)
        ends.push_back(graph.id(term.log_density));
    for (const Ledger::Item& item : run.items)
      if (item.role == Role::report) ends.push_back(graph.id(item.value));
    return graph.sources(ends);
  };
  std::vector<std::string> unused;
  const std::vector<bool> used = used_beyond("");
  for (Index i = 0; i < count(run.parameters); ++i)
    if (!used[graph.id(run.parameters[i])]) unused.push_back(run.declared[i].name);
  std::map<std::string, std::vector<Id>> effects;
  for (const Ledger::Item& item : run.items)
    if (item.role == Role::random) effects[item.label.name].push_back(graph.id(item.value));
  for (const auto& [name, ids] : effects) {
    if (effects.size() > 100) break;  // each name takes a pass
    const std::vector<bool> reached = used_beyond(name);
    const auto is_reached = [&](Id id) {
      return reached[id] || (graph[id].op == Op::exp && reached[graph[id].a]);
    };
    if (std::none_of(ids.begin(), ids.end(), is_reached)) unused.push_back(name);
  }
  if (!unused.empty())
    throw InputError("nothing in the model uses " + some_of(unused), "use it, or remove it");
}

}  // namespace shoal::custom::detail
