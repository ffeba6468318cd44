#pragma once

#include <shoal/core/parameters.hpp>

namespace shoal::depletion {

/// Natural mortality per step, known or estimated as the parameter M, as decided at run time.
class Mortality {
 public:
  explicit Mortality(Setting per_step) : rate_(per_step) {
    detail::require_within(per_step.value(), 0, 5, "the mortality per time step");
  }

  void declare(Parameters& parameters) { rate_.declare(parameters, parameters.size(), "M"); }

  template <class Scalar>
  [[nodiscard]] Scalar rate(const View<Scalar>& theta) const {
    return rate_(theta);
  }

 private:
  Setting rate_;
};

struct FixedMortality : Mortality {
  explicit FixedMortality(double per_step) : Mortality(per_step) {}
};

struct EstimatedMortality : Mortality {
  explicit EstimatedMortality(Lognormal prior) : Mortality(Setting::estimated(prior)) {}
};

}  // namespace shoal::depletion
