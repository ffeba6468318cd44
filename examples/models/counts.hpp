#pragma once

#include <vector>

#include <shoal/custom/scope.hpp>

/// A population whose logarithm wanders about a mean, and is counted a few times in each year.
struct Counts {
  std::vector<double> years, counts;
  int first_year = 0, last_year = 0;

  void operator()(shoal::custom::Scope& m) const {
    using namespace shoal;
    const auto mean = m.real("mean", Normal{3, 2});
    const auto rho = m.interval("rho", -1, 1);
    const auto sd = m.positive("sd", HalfNormal{1});
    const auto size = m.positive("size", Lognormal{10, 1});
    const auto level = m.random({"level", first_year}, last_year - first_year + 1, ar1(mean, rho, sd));
    for (std::size_t i = 0; i < counts.size(); ++i) {
      const auto year = static_cast<int>(years[i]);
      m.observe({"count", year}, counts[i], negative_binomial(exp(level[year - first_year]), size));
    }
    m.report({"abundance", first_year}, exp(level));
  }
};
