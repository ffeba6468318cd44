#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <shoal/core/per_thread.hpp>
#include <shoal/core/types.hpp>

namespace shoal {
class Taped;
}  // namespace shoal

// NOLINTBEGIN(readability-identifier-naming, performance-enum-size): Eigen's forms
namespace Eigen {

template <>
struct NumTraits<shoal::Taped> : NumTraits<double> {
  using Real = shoal::Taped;
  using NonInteger = shoal::Taped;
  using Nested = shoal::Taped;
  using Literal = double;
  enum { RequireInitialization = 1 };
};

template <class Operation>
struct ScalarBinaryOpTraits<shoal::Taped, double, Operation> {
  using ReturnType = shoal::Taped;
};

template <class Operation>
struct ScalarBinaryOpTraits<double, shoal::Taped, Operation> {
  using ReturnType = shoal::Taped;
};

}  // namespace Eigen
// NOLINTEND(readability-identifier-naming, performance-enum-size)

namespace shoal::detail {

/// The sums that one thread's gradient has met so far. Node 0 stands for all constants.
class Tape {
 public:
  struct Node {
    double left_slope, right_slope, adjoint;
    std::uint32_t left, right;
  };

  static Tape& of_this_thread() {
    thread_local Tape tape;
    return tape;
  }

  std::uint32_t push(std::uint32_t left, double left_slope, std::uint32_t right, double right_slope) {
    if (size_ == capacity_) grow();
    nodes_[size_] = {left_slope, right_slope, 0, left, right};
    return static_cast<std::uint32_t>(size_++);
  }

  /// Makes room for `count` inputs, and returns the first.
  std::size_t open(std::size_t count) {
    while (size_ + count >= capacity_) grow();
    std::fill_n(nodes_ + size_, count, Node{});
    size_ += count;
    return size_ - count;
  }
  void close(std::size_t first) { size_ = first; }

  void seed(std::size_t node, double adjoint) { nodes_[node].adjoint += adjoint; }

  /// Carries the adjoints back to the nodes before `first`, and leaves the others clear.
  void sweep(std::size_t first) {
    for (Node* node = nodes_ + size_ - 1; node >= nodes_ + first; --node) {
      const double adjoint = std::exchange(node->adjoint, 0);
      if (adjoint == 0) continue;  // an unused branch may have infinite slopes
      nodes_[node->left].adjoint += adjoint * node->left_slope;
      nodes_[node->right].adjoint += adjoint * node->right_slope;
    }
  }

  double take_adjoint(std::size_t node) { return std::exchange(nodes_[node].adjoint, 0); }

 private:
  /// The memory has an owner of its own, so that reaching the tape needs no check that it was constructed.
  SHOAL_COLD void grow() {
    auto& memory = per_thread<std::vector<Node>>();
    memory.resize(capacity_ = std::max<std::size_t>(1024, 2 * capacity_));
    nodes_ = memory.data();
  }

  Node* nodes_ = nullptr;
  std::size_t size_ = 1;
  std::size_t capacity_ = 1;
};

/// A gradient, as a multiple of that of one node. Only a sum of two different ones adds to the tape.
struct Slopes {
  double factor = 0;
  std::uint32_t node = 0;

  friend Slopes operator*(double x, Slopes a) { return {x * a.factor, a.node}; }
  friend Slopes operator*(Slopes a, double x) { return x * a; }
  friend Slopes operator/(Slopes a, double x) { return {a.factor / x, a.node}; }
  friend Slopes operator-(Slopes a) { return {-a.factor, a.node}; }
  friend Slopes operator-(Slopes a, Slopes b) { return a + -b; }
  friend Slopes operator+(Slopes a, Slopes b) {
    if (a.node == b.node) return {a.factor + b.factor, a.node};
    if (a.node == 0) return b;
    if (b.node == 0) return a;
    return {1, Tape::of_this_thread().push(a.node, a.factor, b.node, b.factor)};
  }
};

}  // namespace shoal::detail

namespace shoal {

/// The scalar of automatic gradients in reverse mode, which cost a few evaluations whatever their length.
/// It has the members and functions of `Dual`, and lives only during one evaluation on one thread.
class Taped {
 public:
  Taped() = default;
  Taped(double value, detail::Slopes slopes = {}) : value_(value), slopes_(slopes) {}

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] detail::Slopes derivatives() const { return slopes_; }

  friend Taped operator+(const Taped& a) { return a; }
  friend Taped operator-(const Taped& a) { return {-a.value_, -a.slopes_}; }
  friend Taped operator+(const Taped& a, const Taped& b) {
    return {a.value_ + b.value_, a.slopes_ + b.slopes_};
  }
  friend Taped operator+(const Taped& a, double b) { return {a.value_ + b, a.slopes_}; }
  friend Taped operator+(double a, const Taped& b) { return b + a; }
  friend Taped operator-(const Taped& a, const Taped& b) { return a + -b; }
  friend Taped operator-(const Taped& a, double b) { return a + -b; }
  friend Taped operator-(double a, const Taped& b) { return a + -b; }
  friend Taped operator*(const Taped& a, const Taped& b) {
    return {a.value_ * b.value_, b.value_ * a.slopes_ + a.value_ * b.slopes_};
  }
  friend Taped operator*(const Taped& a, double b) { return a.through(a.value_ * b, b); }
  friend Taped operator*(double a, const Taped& b) { return b * a; }
  friend Taped operator/(const Taped& a, const Taped& b) {
    const double ratio = a.value_ / b.value_;
    return {ratio, (a.slopes_ - ratio * b.slopes_) / b.value_};
  }
  friend Taped operator/(const Taped& a, double b) { return {a.value_ / b, a.slopes_ / b}; }
  friend Taped operator/(double a, const Taped& b) {
    return b.through(a / b.value_, -a / b.value_ / b.value_);
  }

  template <class Other>
  Taped& operator+=(const Other& other) {
    return *this = *this + other;
  }
  template <class Other>
  Taped& operator-=(const Other& other) {
    return *this = *this - other;
  }
  template <class Other>
  Taped& operator*=(const Other& other) {
    return *this = *this * other;
  }
  template <class Other>
  Taped& operator/=(const Other& other) {
    return *this = *this / other;
  }

  friend bool operator==(const Taped& a, const Taped& b) { return a.value_ == b.value_; }
  friend bool operator!=(const Taped& a, const Taped& b) { return a.value_ != b.value_; }
  friend bool operator<(const Taped& a, const Taped& b) { return a.value_ < b.value_; }
  friend bool operator>(const Taped& a, const Taped& b) { return a.value_ > b.value_; }
  friend bool operator<=(const Taped& a, const Taped& b) { return a.value_ <= b.value_; }
  friend bool operator>=(const Taped& a, const Taped& b) { return a.value_ >= b.value_; }
  friend bool isfinite(const Taped& x) { return std::isfinite(x.value_); }
  friend bool isinf(const Taped& x) { return std::isinf(x.value_); }
  friend bool isnan(const Taped& x) { return std::isnan(x.value_); }

  friend Taped(min)(const Taped& a, const Taped& b) { return b < a ? b : a; }
  friend Taped(max)(const Taped& a, const Taped& b) { return a < b ? b : a; }
  friend Taped abs(const Taped& x) { return x.value_ < 0 ? -x : x; }
  friend Taped abs2(const Taped& x) { return x * x; }
  friend Taped sqrt(const Taped& x) {
    const double root = std::sqrt(x.value_);
    return x.through(root, 0.5 / root);
  }
  friend Taped exp(const Taped& x) {
    const double power = std::exp(x.value_);
    return x.through(power, power);
  }
  friend Taped expm1(const Taped& x) { return x.through(std::expm1(x.value_), std::exp(x.value_)); }
  friend Taped log(const Taped& x) { return {std::log(x.value_), x.slopes_ / x.value_}; }
  friend Taped log1p(const Taped& x) { return {std::log1p(x.value_), x.slopes_ / (1 + x.value_)}; }
  friend Taped pow(const Taped& base, const Taped& power) {
    const double value = std::pow(base.value_, power.value_);
    const bool level = power.value_ == 0 || base.slopes_.node == 0;
    return {value, (level ? 0 : power.value_ * std::pow(base.value_, power.value_ - 1)) * base.slopes_ +
                       (base.value_ > 0 && power.slopes_.node != 0 ? value * std::log(base.value_) : 0) *
                           power.slopes_};
  }
  friend Taped sin(const Taped& x) { return x.through(std::sin(x.value_), std::cos(x.value_)); }
  friend Taped cos(const Taped& x) { return x.through(std::cos(x.value_), -std::sin(x.value_)); }
  friend Taped tan(const Taped& x) { return x.through(std::tan(x.value_), std::pow(std::cos(x.value_), -2)); }
  friend Taped asin(const Taped& x) {
    return x.through(std::asin(x.value_), 1 / std::sqrt(1 - x.value_ * x.value_));
  }
  friend Taped acos(const Taped& x) {
    return x.through(std::acos(x.value_), -1 / std::sqrt(1 - x.value_ * x.value_));
  }
  friend Taped atan2(const Taped& y, const Taped& x) {
    return {std::atan2(y.value_, x.value_),
            (x.value_ * y.slopes_ - y.value_ * x.slopes_) / (x.value_ * x.value_ + y.value_ * y.value_)};
  }
  friend Taped sinh(const Taped& x) { return x.through(std::sinh(x.value_), std::cosh(x.value_)); }
  friend Taped cosh(const Taped& x) { return x.through(std::cosh(x.value_), std::sinh(x.value_)); }
  friend Taped tanh(const Taped& x) {
    return x.through(std::tanh(x.value_), std::pow(std::cosh(x.value_), -2));
  }

 private:
  [[nodiscard]] Taped through(double value, double slope) const { return {value, slope * slopes_}; }

  double value_ = 0;
  detail::Slopes slopes_;
};

namespace detail {

/// Makes `inputs` the variables of all that is computed while it lives. That may throw, or take a gradient of
/// its own further up the tape.
class Recording {
 public:
  explicit Recording(Span<Taped> inputs)
      : tape_(&Tape::of_this_thread()), first_(tape_->open(inputs.size())) {
    for (Index i = 0; i < inputs.size(); ++i)
      inputs[i] = {inputs[i].value(), {1, static_cast<std::uint32_t>(first_ + i)}};
  }
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;
  ~Recording() { tape_->close(first_); }

  /// Adds a term to the sum whose gradient is wanted.
  void seed(Slopes term) const { tape_->seed(term.node, term.factor); }

  /// That of the terms seeded since the last call. `gradient` has a place for each input.
  void add_gradient(Span<double> gradient) const {
    tape_->sweep(first_ + gradient.size());
    for (Index i = 0; i < gradient.size(); ++i) gradient[i] += tape_->take_adjoint(first_ + i);
  }

 private:
  Tape* tape_;
  std::size_t first_;
};

/// Returns `evaluate()`, which reads `inputs`, at x, and adds `weight` times its gradient to `gradient`.
template <class Evaluate>
double reverse_pass(View<double> x, Span<Taped> inputs, const Evaluate& evaluate, Span<double> gradient,
                    double weight) {
  std::copy_n(x.data(), x.size(), inputs.data());
  const Recording recording(inputs);
  const Taped result = evaluate();
  recording.seed(weight * result.derivatives());
  recording.add_gradient(gradient);
  return result.value();
}

}  // namespace detail
}  // namespace shoal
