#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/depletion/policies.hpp>

namespace shoal::depletion {

/// Catch so far, less those that would have died anyway: D[t] = D[t-1] e^-M + C[t-1] e^(-M/2).
template <class Scalar>
Array<Scalar> discounted_catch(const Array<double>& catch_numbers, const Scalar& mortality) {
  using std::exp;
  const Scalar half = exp(-mortality / 2.0);
  Array<Scalar> result = Array<Scalar>::Zero(catch_numbers.size());
  for (Index t = 1; t < result.size(); ++t) result[t] = (result[t - 1] * half + catch_numbers[t - 1]) * half;
  return result;
}

/// A group of animals that arrives (+1) or leaves (-1), and the parameter that gives its size.
struct Movement {
  Index step = 0;
  Index parameter = 0;
  double direction = 1;
};

}  // namespace shoal::depletion

namespace shoal::depletion::detail {

/// No fleet takes 99% of a stock in one step.
inline std::string implausible_removal(const Season& season, const Array<double>& numbers, double mortality) {
  for (Index t = 0; t < season.steps(); ++t)
    if (season.catch_numbers()[t] > 0.99 * numbers[t] * std::exp(-mortality / 2))
      return "the catch at " + season.label(season.first() + t) +
             " takes the whole stock; check the unit of the prior on q, and look for a missed pulse";
  return {};
}

/// Abundance from the sizes of pulses and departures, which are the first parameters of a model.
class Stock {
 public:
  Stock() = default;

  template <class Pulses>
  Stock(const Season& season, const Pulses& pulses) : catch_(season.catch_numbers()) {
    add(season, pulses.arrivals(), 1, "a pulse");
    if (movements_.empty() || movements_.front().step != 0)
      throw InputError("no pulse starts the season", "put the first one at " + season.label(season.first()),
                       {season.source().file});
    pulses_ = count(movements_);
    if constexpr (detected<DeparturesOf, Pulses>) add(season, pulses.departures(), -1, "a departure");
    std::sort(movements_.begin(), movements_.end(),
              [](const auto& a, const auto& b) { return a.step < b.step; });
    for (std::size_t k = 1; k < movements_.size(); ++k)
      if (movements_[k].step == movements_[k - 1].step)
        throw InputError(
            "a pulse at " + season.label(season.first() + movements_[k].step) + " is given twice",
            movements_[k].step == 0 ? "the first step always starts a pulse, so name only the later ones"
                                    : "give each time once",
            {season.source().file});
  }

  /// In order of time.
  [[nodiscard]] const std::vector<Movement>& movements() const { return movements_; }
  [[nodiscard]] Index pulses() const { return pulses_; }
  [[nodiscard]] Index end_of(Index k) const {
    return k + 1 < count(movements_) ? movements_[k + 1].step : catch_.size();
  }

  /// With a known mortality the recursion has a closed form, which vectorizes.
  void tabulate(double mortality) {
    decay_ = detail::tabulate(catch_.size() + 1,
                              [&](Index t) { return std::exp(-mortality * static_cast<double>(t)); });
    removed_ = discounted_catch(catch_, mortality);
  }

  /// N[t] = sum of P_k e^(-M (t - s_k)) - D[t]. `half` is e^(-M/2). Returns whether every catch can be taken.
  template <class Scalar>
  [[nodiscard]] bool abundance(const View<Scalar>& theta, const Scalar& half, Span<Scalar> result) const {
    Scalar level(0.0);
    for (Index k = 0; k < count(movements_); ++k) {
      const Index begin = movements_[k].step;
      const Index length = end_of(k) - begin;
      level += movements_[k].direction * theta[movements_[k].parameter];
      if (decay_.size() > 0) {
        result.segment(begin, length) =
            level * decay_.head(length).cast<Scalar>() - removed_.segment(begin, length).cast<Scalar>();
        level *= decay_[length];
      } else {
        for (Index t = begin; t < begin + length; ++t) {
          result[t] = level;
          level = (level * half - catch_[t]) * half;
        }
      }
      // Between movements a shortfall can only grow, so the last step speaks for all.
      if (!(result[begin + length - 1] * half > catch_[begin + length - 1])) return false;
    }
    return true;
  }

  /// Adds the gradient by the movements to `d_theta`, and returns that by `half`.
  [[nodiscard]] double adjoint(double half, View<double> abundance, View<double> d_abundance,
                               Span<double> d_theta) const {
    double carried = 0;
    double d_half = 0;
    for (Index k = count(movements_) - 1; k >= 0; --k) {
      const Index begin = movements_[k].step;
      const Index length = end_of(k) - begin;
      if (decay_.size() > 0) {
        carried = carried * decay_[length] + dot(d_abundance.data() + begin, decay_.data(), length);
      } else {
        for (Index t = begin + length - 1; t >= begin; --t) {
          d_half += carried * (2 * half * abundance[t] - catch_[t]);
          carried = carried * half * half + d_abundance[t];
        }
      }
      d_theta[movements_[k].parameter] += movements_[k].direction * carried;
    }
    return d_half;
  }

  /// Sets the movements in `theta` so that abundance is feasible, and near catch / `rate` where `rate` > 0.
  void match(const Array<double>& rate, double mortality, Vector<double>& theta) const {
    const double half = std::exp(-mortality / 2);
    double level = 0;
    for (Index k = 0; k < count(movements_); ++k) {
      double wanted = 0;
      double weight = 0;
      double decay = 1;
      double needed = 0;  // at the start, to supply the catches so far
      for (Index t = movements_[k].step; t < end_of(k); ++t) {
        if (rate[t] > 0 && catch_[t] > 0) {
          wanted += catch_[t] + rate[t] * decay * needed;
          weight += rate[t] * decay;
        }
        needed += catch_[t] / (half * decay);
        decay = std::max(decay * half * half, 1e-100);
      }
      const double target = std::max(1.1 * needed, weight > 0 ? wanted / weight : 0);
      const double direction = movements_[k].direction;
      // A departure cannot make up for a shortfall, so it starts small and the pulses start generous.
      const double size =
          direction < 0 ? 0.01 * level : std::max({target - level, 0.03 * level, 1e-4 * view(catch_).sum()});
      theta[movements_[k].parameter] = size;
      level = (level + direction * size - needed) * decay;
    }
  }

 private:
  template <class Times>
  void add(const Season& season, const Times& times, double direction, const std::string& what) {
    if (count(times) > limits::pulses)
      throw InputError(text("there are ", times.size(), " pulses"), text("give at most ", limits::pulses));
    for (const Time time : times) {
      const Index step = season.step_of(time, what);
      if (View<double>(&catch_[step], catch_.size() - step).sum() == 0)
        throw InputError(what + " at " + season.label(time) + " comes after the last catch", "leave it out",
                         {season.source().file});
      movements_.push_back({step, count(movements_), direction});
    }
  }

  Array<double> catch_;
  std::vector<Movement> movements_;
  Index pulses_ = 0;
  Array<double> decay_;
  Array<double> removed_;
};

}  // namespace shoal::depletion::detail
