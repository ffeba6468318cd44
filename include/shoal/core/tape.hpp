#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <shoal/core/differentiable.hpp>
#include <shoal/core/per_thread.hpp>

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
  friend void clear(Slopes& /*already*/) {}
  friend Slopes scaled(double x, Slopes a) { return x * a; }
  friend Slopes combined(double x, Slopes a, double y, Slopes b) { return x * a + y * b; }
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
/// It lives only during one evaluation on one thread.
using Taped = Differentiable<detail::Slopes>;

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
