#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <shoal/custom/ordering.hpp>
#include <shoal/custom/real-inl.hpp>

namespace shoal::custom::detail {

/// Records the gradient and the Hessian of a number by the random effects, in one pass back over its graph
/// (edge pushing; Gower and Mello 2012). Entries that are zero whatever the values never arise.
class Hessian {
 public:
  std::vector<Real> slopes, bends;
  std::vector<Cell> cells;

  Hessian(Graph& graph, Id of, const std::vector<Id>& effects)
      : graph_(&graph), adjoints_(graph.size()), edges_(graph.size()) {
    adjoints_[of] = 1;
    for (Id id = of; id > 0; --id)
      if (graph[id].random && graph[id].op != Op::input) push(id);
    for (Index i = 0; i < count(effects); ++i) {
      slopes.push_back(adjoints_[effects[i]]);
      for (const auto& [other, weight] : take_edges(effects[i])) {
        cells.emplace_back(i, std::lower_bound(effects.begin(), effects.end(), other) - effects.begin());
        bends.push_back(weight);
      }
    }
  }

 private:
  using Edges = std::vector<std::pair<Id, Real>>;

  static bool is_zero(const Real& x) { return Graph::is_constant(x) && x.value() == 0; }

  /// The slopes of a node by those of its operands that depend on random effects.
  Edges operands_of(Id id) {
    Graph& graph = *graph_;
    const Graph::Node node = graph[id];
    const auto [by_a, by_b] = slopes_of(node.op, graph.real(node.a), graph.real(node.b), graph.real(id));
    Edges result;
    if (graph[node.a].random && !is_zero(by_a))
      result.emplace_back(node.a, node.a == node.b ? by_a + by_b : by_a);
    if (graph[node.b].random && !is_zero(by_b) && node.a != node.b) result.emplace_back(node.b, by_b);
    return result;
  }

  /// Of a function of the node x alone.
  Real derivative(const Real& f, Id x) {
    if (Graph::is_constant(f)) return 0;
    if (graph_->id(f) == x) return 1;
    Real sum;
    for (const auto& [operand, slope] : operands_of(graph_->id(f)))
      sum += slope * derivative(graph_->real(operand), x);
    return sum;
  }

  /// An edge is kept by the end that is visited first.
  void link(Id a, Id b, const Real& weight) {
    const auto rank = [&](Id id) { return std::pair{(*graph_)[id].op != Op::input, id}; };
    if (rank(a) < rank(b)) std::swap(a, b);
    if (!is_zero(weight)) edges_[a].emplace_back(b, weight);
  }

  Edges take_edges(Id id) {
    Edges all = std::move(edges_[id]);
    std::stable_sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    Edges merged;
    for (const auto& [other, weight] : all) {
      if (merged.empty() || merged.back().first != other) merged.emplace_back(other, 0);
      merged.back().second += weight;
    }
    return merged;
  }

  void push(Id id) {
    const Real adjoint = adjoints_[id];
    if (is_zero(adjoint) && edges_[id].empty()) return;
    const Edges operands = operands_of(id);
    for (const auto& [other, weight] : take_edges(id)) {
      for (const auto& [a, by_a] : operands) {
        if (other != id) link(a, other, (a == other ? 2 : 1) * by_a * weight);
        for (const auto& [b, by_b] : operands)
          if (other == id && b <= a) link(a, b, by_a * weight * by_b);
      }
    }
    const Graph::Node node = (*graph_)[id];
    if (node.op == Op::multiply && (*graph_)[node.a].random && (*graph_)[node.b].random)
      link(node.a, node.b, (node.a == node.b ? 2 : 1) * adjoint);
    if (node.op > Op::multiply && node.op < Op::max && !operands.empty())
      link(node.a, node.a, adjoint * derivative(operands[0].second, node.a));
    for (const auto& [a, by_a] : operands) adjoints_[a] += adjoint * by_a;
  }

  Graph* graph_;
  std::vector<Real> adjoints_;
  std::vector<Edges> edges_;
};

}  // namespace shoal::custom::detail
