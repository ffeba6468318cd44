#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <shoal/core/jet.hpp>
#include <shoal/core/scratch.hpp>

namespace shoal::production::detail {

/// Takes the terms of a `ChainModel` about some path, and gives the normal density of the distances from it
/// by Gauss and Newton. Its precision is positive definite on any path, as the Hessian is not.
template <class Scalar>
class LinearChain {
 public:
  /// No term has two states that lie further apart than `reach`.
  LinearChain(Index size, Index reach)
      : size_(size), reach_(reach), slopes_(size), band_(size * (reach + 1)) {
    slopes_.span().setZero();
    band_.span().setZero();
  }

  static void add(const Scalar& /*term*/) {}

  /// A term of several states is the square of an error that is linear in the last. So the last row of its
  /// Hessian is a multiple of that error's slopes.
  template <std::size_t N>
  void add(const std::array<Index, N>& states, const Jet<Scalar, N>& term) {
    const Scalar* last = &term.bend[term.bend.size() - N];
    for (std::size_t i = 0; i < N; ++i) {
      slopes_[states[i]] += term.slope[i];
      for (std::size_t j = 0; j <= i && last[N - 1] > 0.0; ++j)
        at(states[i], states[j]) += i + 1 == N ? last[j] : last[i] * last[j] / last[N - 1];
    }
  }

  template <class TermOf>
  void add_total(const View<Scalar>& amounts, Index first, Index stride, Index width, const TermOf& term_of) {
    using std::log;
    const Scalar total = amounts.sum();
    const Jet<Scalar, 1> term = term_of(Jet<Scalar, 1>::variable(log(total)));
    const auto state = [&](Index k) { return first + k / width * stride + k % width; };
    for (Index i = 0; i < amounts.size() * width; ++i) {
      const Scalar share = amounts[i / width] / total;
      const Scalar bend = term.bend[0] * share / total;
      slopes_[state(i)] += term.slope[0] * share;
      for (Index j = 0; j <= i && bend > 0.0; ++j) at(state(i), state(j)) += bend * amounts[j / width];
    }
  }

  /// Integrates out the states from the last to the first, so that each depends only on those before it.
  void condition() {
    for (Index i = size_ - 1; i > 0; --i)
      for (Index j = first_of(i); j < i; ++j) {
        const Scalar share = at(i, j) / at(i, i);
        slopes_[j] -= share * slopes_[i];
        for (Index k = first_of(i); k <= j; ++k) at(j, k) -= share * at(i, k);
      }
  }

  // After that, these are of state i, given the distances of those before it.
  [[nodiscard]] const Scalar& precision(Index i) const { return band_[i * (reach_ + 1)]; }
  [[nodiscard]] Scalar slope(Index i, const View<Scalar>& distances) const {
    Scalar sum = slopes_[i];
    for (Index j = first_of(i); j < i; ++j) sum += band_[i * (reach_ + 1) + i - j] * distances[j];
    return sum;
  }

 private:
  [[nodiscard]] Index first_of(Index i) const { return std::max<Index>(0, i - reach_); }
  Scalar& at(Index i, Index j) { return band_[i * (reach_ + 1) + i - j]; }

  Index size_, reach_;
  Scratch<Scalar> slopes_, band_;
};

}  // namespace shoal::production::detail
