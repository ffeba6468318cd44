#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/mcmc/any_target.hpp>
#include <shoal/production/any_model.hpp>
#include <shoal/production/steadying.hpp>

namespace shoal::production::detail {

/// A state-space posterior of `AnyModel`, as a target that moves in log(B/K) in every year. Its natural
/// values are still those of the given one, with deviates in the years without an index.
template <class P>
class Centered {
 public:
  Centered(const P& given, const Vector<double>& start)
      : given_(given.model()),
        has_index_(years_with_index(given_.fishery())),
        states_(given_.parameters().index(text("state_", given_.fishery().first_year()))),
        posterior_(given.with_model(given_.with_process(AnyProcess(ProcessError(usual_process, true))))
                       .starting_at(levels(start))) {}

  static mcmc::AnyTarget target(const P& given, const Vector<double>& start) {
    return mcmc::AnyTarget(Centered(given, start));
  }

  double operator()(const Vector<double>& v) const { return posterior_(v); }
  double operator()(const Vector<double>& v, Vector<double>& gradient) const {
    return posterior_(v, gradient);
  }
  [[nodiscard]] Vector<double> initial() const { return posterior_.initial(); }
  [[nodiscard]] const std::vector<std::string>& names() const { return posterior_.names(); }
  void check() const { posterior_.check(); }

  [[nodiscard]] Vector<double> from_natural(const Vector<double>& values) const {
    return posterior_.from_natural(levels(values));
  }

  void to_natural(View<double> v, Span<double> values) const {
    Vector<double> theta(v.size());
    posterior_.to_natural(v, span(theta));
    values = view(theta);
    const double k = theta[0];
    double expected = given_.options().initial == Initial::free ? theta[2] : 1;
    for (Index t = 0; t < given_.fishery().years(); ++t) {
      const double level = theta[states_ + t];
      if (!has_index_[t])
        values[states_ + t] =
            (level - std::log(std::max(expected, ProcessError::lowest))) / given_.process_sd(theta);
      const double biomass = k * std::exp(level);
      expected = (biomass + given_.surplus(theta, biomass) - given_.fishery().catches()[t]) / k;
    }
  }

 private:
  [[nodiscard]] Vector<double> levels(Vector<double> values) const {
    const Array<double> biomass = given_.biomass(values);
    for (Index t = 0; t < given_.fishery().years(); ++t)
      values[states_ + t] = std::log(biomass[t] / values[0]);
    return values;
  }

  AnyModel given_;
  std::vector<bool> has_index_;
  Index states_;
  P posterior_;
};

}  // namespace shoal::production::detail
