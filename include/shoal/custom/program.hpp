#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include <shoal/custom/real-inl.hpp>

namespace shoal::custom::detail {

/// The part of a graph that gives some outputs, to be replayed at other inputs. Operations that do not wait
/// for each other stand together by kind, so that most run in tight loops. Copies share the code, and not the
/// values.
class Program {
 public:
  Program() = default;
  /// The inputs are the parameters, and then the random effects.
  Program(const Graph& graph, const std::vector<Id>& inputs, std::vector<Id> outputs) {
    auto code = std::make_shared<Code>();
    outputs.insert(outputs.end(), graph.guards().begin(), graph.guards().end());
    const std::vector<bool> needed = graph.sources(outputs);
    std::vector<Id> order = inputs;
    std::vector<std::uint64_t> levels(graph.size());
    std::vector<std::pair<std::uint64_t, Id>> keyed;
    for (Id id = 0; id < graph.size(); ++id) {
      const Graph::Node& node = graph[id];
      if (!needed[id] || node.op == Op::input) continue;
      if (node.op == Op::constant) {
        order.push_back(id);
        continue;
      }
      levels[id] = std::max({levels[node.a], levels[node.b], node.random ? first_random : 0}) + 1;
      const bool by_constant = graph[node.b].op == Op::constant;
      keyed.emplace_back(
          levels[id] << 8U | static_cast<std::uint64_t>(node.op) << 1U | (by_constant ? 1U : 0U), id);
    }
    std::sort(keyed.begin(), keyed.end());
    for (std::size_t k = 0; k < keyed.size(); ++k) {
      const Graph::Node& node = graph[keyed[k].second];
      const auto slot = static_cast<Id>(order.size());
      if (k == 0 || keyed[k].first != keyed[k - 1].first) {
        code->runs.push_back({node.op, graph[node.b].op == Op::constant, slot, slot});
        code->fixed_runs += node.random ? 0 : 1;
      }
      ++code->runs.back().end;
      order.push_back(keyed[k].second);
    }
    std::vector<Id> slots(graph.size());
    for (Id slot = 0; slot < order.size(); ++slot) slots[order[slot]] = slot;
    for (const Id id : order) {
      const Graph::Node& node = graph[id];
      code->ops.push_back(node.op);
      code->operands.push_back(node.op > Op::input ? Operands{slots[node.a], slots[node.b]} : Operands{});
      values_.push_back(node.value);
    }
    for (const Id id : outputs) code->outputs.push_back(slots[id]);
    for (const Id id : graph.guards()) code->guards.emplace_back(slots[id], graph[id].value);
    code_ = std::move(code);
  }

  /// Computes what these inputs change. Returns whether the model would have taken the same way.
  bool forward(View<double> theta, View<double> states) {
    double* v = values_.data();
    const bool same_theta = std::equal(theta.data(), theta.data() + theta.size(), v);
    if (!same_theta || !std::equal(states.data(), states.data() + states.size(), v + theta.size())) {
      std::copy_n(states.data(), states.size(), std::copy_n(theta.data(), theta.size(), v));
      for (std::size_t r = same_theta ? code_->fixed_runs : 0; r < code_->runs.size(); ++r)
        compute(code_->runs[r]);
    }
    return std::all_of(code_->guards.begin(), code_->guards.end(),
                       [&](const auto& guard) { return v[guard.first] == guard.second; });
  }

  [[nodiscard]] double output(std::size_t i) const { return values_[code_->outputs[i]]; }

  void seed(std::size_t i, double weight) {
    adjoints_.resize(values_.size());
    adjoints_[code_->outputs[i]] += weight;
  }

  /// Adds the gradient of the outputs that were seeded since the last call.
  void reverse(Span<double> gradient) {
    adjoints_.resize(values_.size());
    for (std::size_t i = code_->runs.size(); i-- > 0;) pull(code_->runs[i]);
    for (Index i = 0; i < gradient.size(); ++i) gradient[i] += std::exchange(adjoints_[i], 0);
  }

  /// The gradient of one output, by input. It visits only what that depends on.
  [[nodiscard]] std::vector<std::pair<Index, double>> slopes(std::size_t i) const {
    std::map<Id, double, std::greater<>> open{{code_->outputs[i], 1}};
    std::vector<std::pair<Index, double>> result;
    for (; !open.empty(); open.erase(open.begin())) {
      const auto [slot, weight] = *open.begin();
      if (code_->ops[slot] == Op::input) result.emplace_back(slot, weight);
      const auto [a, b] = code_->operands[slot];
      const auto [by_a, by_b] = slopes_of(code_->ops[slot], values_[a], values_[b], values_[slot]);
      if (by_a != 0 && weight != 0) open[a] += weight * by_a;
      if (by_b != 0 && weight != 0) open[b] += weight * by_b;
    }
    return result;
  }

 private:
  struct Operands {
    Id a = 0, b = 0;
  };
  struct Run {
    Op op;
    bool by_constant;
    Id begin, end;
  };
  /// Slots hold the inputs, the constants, what depends on parameters alone, and then the rest.
  struct Code {
    std::vector<Op> ops;
    std::vector<Operands> operands;
    std::vector<Run> runs;
    std::size_t fixed_runs = 0;
    std::vector<Id> outputs;
    std::vector<std::pair<Id, double>> guards;
  };
  static constexpr std::uint64_t first_random = std::uint64_t{1} << 32U;

  void compute(const Run& run) {
    double* v = values_.data();
    const Operands* of = code_->operands.data();
    const auto each = [&](const auto& f) {
      for (Id i = run.begin; i < run.end; ++i) v[i] = f(v[of[i].a], v[of[i].b]);
    };
    switch (run.op) {
      case Op::multiply:
        return each(std::multiplies<>());
      case Op::add:
        return each(std::plus<>());
      case Op::subtract:
        return each(std::minus<>());
      default:
        return each([&](double a, double b) { return applied(run.op, a, b); });
    }
  }

  void pull(const Run& run) {
    const double* v = values_.data();
    double* adjoints = adjoints_.data();
    const Operands* of = code_->operands.data();
    const auto each = [&](const auto& f) {
      for (Id i = run.begin; i < run.end; ++i) f(i, of[i].a, of[i].b, std::exchange(adjoints[i], 0));
    };
    if (run.op == Op::multiply && run.by_constant)
      return each([&](Id /*i*/, Id a, Id b, double w) { adjoints[a] += w * v[b]; });
    if (run.op == Op::add && run.by_constant)
      return each([&](Id /*i*/, Id a, Id /*b*/, double w) { adjoints[a] += w; });
    if (run.op == Op::add || run.op == Op::subtract)
      return each([&, sign = run.op == Op::add ? 1 : -1](Id /*i*/, Id a, Id b, double w) {
        adjoints[a] += w;
        adjoints[b] += sign * w;
      });
    // What is not used may have infinite slopes.
    if (run.op == Op::multiply)
      return each([&](Id /*i*/, Id a, Id b, double w) {
        if (w == 0) return;
        adjoints[a] += w * v[b];
        adjoints[b] += w * v[a];
      });
    each([&](Id i, Id a, Id b, double w) {
      if (w == 0) return;
      const auto [by_a, by_b] = slopes_of(run.op, v[a], v[b], v[i]);
      if (by_a != 0) adjoints[a] += w * by_a;
      if (by_b != 0) adjoints[b] += w * by_b;
    });
  }

  std::shared_ptr<const Code> code_;
  std::vector<double> values_, adjoints_;
};

}  // namespace shoal::custom::detail
