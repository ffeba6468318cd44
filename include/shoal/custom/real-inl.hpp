#pragma once

// The graph on which arithmetic is recorded.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/custom/real.hpp>

namespace shoal::custom::detail {

inline double applied(Op op, double a, double b) {
  switch (op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::inverse:
      return 1 / a;
    case Op::exp:
      return std::exp(a);
    case Op::log:
      return std::log(a);
    case Op::sqrt:
      return std::sqrt(a);
    case Op::power:
      return std::pow(a, b);
    case Op::log1p:
      return std::log1p(a);
    case Op::expm1:
      return std::expm1(a);
    case Op::log_gamma:
      return log_gamma_derivative(static_cast<int>(b), a);
    case Op::erf:
      return std::erf(a);
    case Op::erfc:
      return std::erfc(a);
    case Op::sin:
      return std::sin(a);
    case Op::cos:
      return std::cos(a);
    case Op::atan:
      return std::atan(a);
    case Op::tanh:
      return std::tanh(a);
    case Op::max:
      return a < b || std::isnan(b) ? b : a;
    case Op::above:
      return a > b ? 1 : 0;
    case Op::compare:
      return std::isunordered(a, b) ? 2 : (a > b ? 1 : 0) - (a < b ? 1 : 0);
    case Op::floor:
      return std::floor(a);
    default:
      return a;
  }
}

/// Of y = op(a, b), by a and by b: as numbers, or recorded in their turn.
template <class T>
std::pair<T, T> slopes_of(Op op, const T& a, const T& b, const T& y) {
  const T none = 0;
  switch (op) {
    case Op::add:
      return {1, 1};
    case Op::subtract:
      return {1, -1};
    case Op::multiply:
      return {b, a};
    case Op::inverse:
      return {-(y * y), 0};
    case Op::exp:
      return {y, 0};
    case Op::log:
      return {1 / a, 0};
    case Op::sqrt:
      return {0.5 / y, 0};
    case Op::power:
      return {b * applied(Op::power, a, b - 1), 0};
    case Op::log1p:
      return {1 / (1 + a), 0};
    case Op::expm1:
      return {y + 1, 0};
    case Op::log_gamma:
      return {applied(op, a, b + 1), 0};
    case Op::erf:
    case Op::erfc:
      return {(op == Op::erf ? 2 : -2) / std::sqrt(pi) * applied(Op::exp, -(a * a), none), 0};
    case Op::sin:
      return {applied(Op::cos, a, none), 0};
    case Op::cos:
      return {-applied(Op::sin, a, none), 0};
    case Op::atan:
      return {1 / (1 + a * a), 0};
    case Op::tanh:
      return {1 - y * y, 0};
    case Op::max:
      return {1 - applied(Op::above, b, a), applied(Op::above, b, a)};
    default:
      return {0, 0};
  }
}

using Id = std::uint32_t;

/// What a model computed, each thing once, and each after its operands.
class Graph {
 public:
  struct Node {
    Op op = Op::constant;
    /// Whether it depends on a random effect.
    bool random = false;
    Id a = 0, b = 0;
    double value = 0;
  };

  Graph() : nodes_(1), table_(1024) {}
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  const Node& operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] Id size() const { return static_cast<Id>(nodes_.size()); }
  /// The comparisons that chose the model's way.
  [[nodiscard]] const std::vector<Id>& guards() const { return guards_; }

  static bool is_constant(const Real& x) { return x.graph_ == nullptr; }
  static double value_of(const Real& x) { return x.value_; }

  Real input(double value, bool random) { return real(push({Op::input, random, 0, 0, value})); }

  Real real(Id id) {
    Real x = nodes_[id].value;
    if (nodes_[id].op == Op::constant) return x;
    x.graph_ = this;
    x.node_ = id;
    return x;
  }

  /// Node 0 is the constant zero.
  Id id(const Real& x) {
    if (x.graph_ != nullptr) return x.node_;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &x.value_, sizeof bits);
    return bits == 0
               ? 0
               : find({Op::constant, false, static_cast<Id>(bits), static_cast<Id>(bits >> 32U), x.value_});
  }

  static Real record(Op op, Real a, Real b) {
    const double value = applied(op, a.value_, b.value_);
    if (is_constant(a) && is_constant(b)) return value;
    Graph& graph = is_constant(a) ? *b.graph_ : *a.graph_;
    if (op == Op::subtract && is_constant(b)) return record(Op::add, a, -b.value_);
    if ((op == Op::add || op == Op::multiply) && a.node_ < b.node_) std::swap(a, b);
    const auto is = [&](Op kind, double constant) {
      return op == kind && is_constant(b) && b.value_ == constant;
    };
    if (is(Op::add, 0) || is(Op::multiply, 1) || is(Op::power, 1)) return a;
    if (is(Op::multiply, 0) || is(Op::power, 0)) return op == Op::power ? 1 : 0;
    if (is(Op::power, 2)) return a * a;
    if (op == Op::log && graph[a.node_].op == Op::exp) return graph.real(graph[a.node_].a);
    const Id left = graph.id(a);
    const Id right = graph.id(b);
    return graph.real(graph.find({op, graph[left].random || graph[right].random, left, right, value}));
  }

  static void guard(const Real& outcome) {
    if (!is_constant(outcome)) outcome.graph_->guards_.push_back(outcome.node_);
  }

  /// Marks all that these depend on, themselves included.
  [[nodiscard]] std::vector<bool> sources(const std::vector<Id>& of) const {
    std::vector<bool> needed(size());
    for (const Id id : of) needed[id] = true;
    for (Id id = size() - 1; id > 0; --id)
      if (const Node& node = nodes_[id]; needed[id] && node.op > Op::input)
        needed[node.a] = needed[node.b] = true;
    return needed;
  }

 private:
  Id push(const Node& node) {
    if (nodes_.size() >= 200'000'000)
      throw InputError("the model and its derivatives take over 200 million operations",
                       "write it so that each random effect meets only its neighbors");
    nodes_.push_back(node);
    return size() - 1;
  }

  /// In a table with open addressing.
  Id& place_of(const Node& node) {
    const std::uint64_t key = (std::uint64_t{node.a} << 32U | node.b) + static_cast<std::uint64_t>(node.op);
    for (std::uint64_t i = ((key ^ key >> 29U) * 0x9E3779B97F4A7C15U) >> 32U;; ++i) {
      Id& place = table_[i & (table_.size() - 1)];
      if (const Node& other = nodes_[place];
          place == 0 || (other.op == node.op && other.a == node.a && other.b == node.b))
        return place;
    }
  }

  Id find(const Node& node) {
    if (2 * nodes_.size() > table_.size()) {
      table_.assign(std::size_t{8} << std::ilogb(static_cast<double>(size())), 0);
      for (Id id = 1; id < size(); ++id)
        if (nodes_[id].op != Op::input) place_of(nodes_[id]) = id;
    }
    Id& place = place_of(node);
    if (place == 0) place = push(node);
    return place;
  }

  std::vector<Node> nodes_;
  std::vector<Id> table_, guards_;
};

SHOAL_INLINE Real applied(Op op, const Real& a, const Real& b) { return Graph::record(op, a, b); }

SHOAL_INLINE int compared(const Real& a, const Real& b) {
  const Real outcome = applied(Op::compare, a, b);
  Graph::guard(outcome);
  return static_cast<int>(Graph::value_of(outcome));
}

/// By pairs, so that the additions need not wait for each other.
inline Real sum_of(std::vector<Real> terms) {
  for (std::size_t gap = 1; gap < terms.size(); gap *= 2)
    for (std::size_t i = 0; i + gap < terms.size(); i += 2 * gap) terms[i] += terms[i + gap];
  return terms.empty() ? 0 : terms[0];
}

}  // namespace shoal::custom::detail

namespace shoal::custom {

SHOAL_INLINE double Real::value() const {
  if (graph_ == nullptr) return value_;
  throw InputError(
      "the model takes the value() of a number that depends on its parameters, which cuts the gradient",
      "keep it a Real");
}

}  // namespace shoal::custom
