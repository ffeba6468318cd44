#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/jet.hpp>
#include <shoal/core/skyline.hpp>

namespace shoal::inference {

/// Takes the terms of the negative log joint density of a chain of states and its data. Which states each
/// term touches must not depend on any value.
template <class Scalar, class Sink>
class Terms {
 public:
  Terms(Sink& sink, Index states) : sink_(&sink), totals_(states) {}

  /// One that depends on no state.
  void add(const Scalar& term) { sink_->value(term); }

  /// One whose variables are these states, in ascending order.
  template <std::size_t N>
  void add(const std::array<Index, N>& states, const Jet<Scalar, N>& term) {
    sink_->value(term.value);
    for (std::size_t i = 0, k = 0; i < N; ++i) {
      sink_->slope(states[i], term.slope[i]);
      for (std::size_t j = 0; j <= i; ++j) sink_->bend(states[i], states[j], term.bend[k++]);
    }
  }

  /// One that depends on many states through a total, such as a year's catch. Amount k is a factor times e to
  /// the sum of the `width` states from first + k × stride on. `term_of` takes a jet of the log total.
  template <class TermOf>
  void add_total(const View<Scalar>& amounts, Index first, Index stride, Index width, const TermOf& term_of) {
    using std::log;
    const Scalar total = amounts.sum();
    const Jet<Scalar, 1> term = term_of(Jet<Scalar, 1>::variable(log(total)));
    const Scalar inverse = 1.0 / total;
    // With shares p, its Hessian is slope × diag(p) + c p p'. The dense part gets a row of its own, [p,
    // -1/c].
    const Index own = totals_++;
    const Scalar c = term.bend[0] - term.slope[0];
    sink_->value(term.value);
    sink_->corner(own, c * c > 1e-20 ? c : Scalar(1e-10));
    for (Index k = 0; k < amounts.size(); ++k) {
      const Scalar share = amounts[k] * inverse;
      const Scalar pull = term.slope[0] * share;
      for (Index start = first + k * stride, i = start; i < start + width; ++i) {
        sink_->slope(i, pull);
        sink_->bend(own, i, share);
        for (Index j = start; j <= i; ++j) sink_->bend(i, j, pull);
      }
    }
  }

 private:
  Sink* sink_;
  Index totals_;
};

}  // namespace shoal::inference

namespace shoal::inference::detail {
using namespace shoal::detail;

// The sinks of terms. They number the states from zero, and the totals after them.

/// Finds the shape of the Hessian.
class ShapeSink {
 public:
  explicit ShapeSink(Index states) : first_(states), last_(states) {
    std::iota(first_.begin(), first_.end(), 0);
    std::iota(last_.begin(), last_.end(), 0);
  }

  static void value(double /*term*/) {}
  static void slope(Index /*i*/, double /*x*/) {}
  void corner(Index total, double /*c*/) {
    first_.push_back(total);
    last_.push_back(0);
  }
  void bend(Index i, Index j, double /*x*/) {
    first_[i] = std::min(first_[i], j);
    last_[i] = std::max(last_[i], j);
  }

  /// The row of each. That of a total follows the last of its states.
  [[nodiscard]] std::vector<Index> rows() const {
    std::vector<Index> order(first_.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](Index a, Index b) { return std::pair{last_[a], a} < std::pair{last_[b], b}; });
    std::vector<Index> result = order;
    for (Index row = 0; row < count(order); ++row) result[order[row]] = row;
    return result;
  }

  [[nodiscard]] Skyline matrix() const {
    const std::vector<Index> row = rows();
    std::vector<Index> first = row;
    for (std::size_t i = 0; i < row.size(); ++i) first[row[i]] = row[first_[i]];
    return Skyline(first);
  }

 private:
  std::vector<Index> first_, last_;
};

/// Sums the value alone.
template <class Scalar>
struct ValueSink {
  Scalar sum;

  void value(const Scalar& term) { sum += term; }
  static void slope(Index /*i*/, const Scalar& /*x*/) {}
  static void bend(Index /*i*/, Index /*j*/, const Scalar& /*x*/) {}
  static void corner(Index /*total*/, const Scalar& /*c*/) {}
};

/// Sums the value, and by rows the gradient and the Hessian.
struct NewtonSink {
  const Index* rows;
  Skyline& hessian;
  double* gradient;
  double sum = 0;
  /// What the rows of totals add to the determinant and to the negative pivots is to be taken off again.
  Skyline::Pivots corners{};

  void value(double term) { sum += term; }
  void slope(Index i, double x) const { gradient[rows[i]] += x; }
  void bend(Index i, Index j, double x) const { hessian(rows[i], rows[j]) += x; }
  void corner(Index total, double c) {
    bend(total, total, -1 / c);
    corners.add(-1 / c);
  }
};

/// Seeds the tape with the value and half the log determinant, and lists the terms of the gradient by rows.
struct TapeSink {
  const Index* rows;
  const Skyline& inverse;
  const Recording& recording;
  std::vector<std::pair<Index, Slopes>>& gradient;

  void value(const Taped& term) const { recording.seed(term.derivatives()); }
  void slope(Index i, const Taped& x) const { gradient.emplace_back(rows[i], x.derivatives()); }
  void bend(Index i, Index j, const Taped& x) const {
    recording.seed((i == j ? 0.5 : 1) * inverse(rows[i], rows[j]) * x.derivatives());
  }
  void corner(Index total, const Taped& c) const {
    bend(total, total, -1 / c);
    recording.seed(0.5 / c.value() * c.derivatives());
  }
};

}  // namespace shoal::inference::detail
