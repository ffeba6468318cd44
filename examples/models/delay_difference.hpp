#pragma once

#include <shoal/custom/scope.hpp>
#include <shoal/management/advice.hpp>

/// What is left after fishing survives and grows, and its recruits arrive three years later.
struct DelayDifference {
  shoal::management::Evidence data;

  void operator()(shoal::custom::Scope& m) const {
    using namespace shoal;
    const auto unfished = m.positive("unfished", Lognormal{60'000, 0.7});
    const auto first = m.positive("first_depletion", Lognormal{0.5, 0.3});
    const auto h = m.interval("steepness", 0.2, 1, Beta{3, 3, 0.2, 1});
    const auto s = m.interval("survival_and_growth", 0, 1, Beta{40, 10});
    const auto recruitment_sd = m.positive("recruitment_sd", Lognormal{0.4, 0.5});
    const auto q = m.positive("q", Lognormal{1e-5, 2});
    const auto cpue_sd = m.positive("cpue_sd", Lognormal{0.15, 0.5});
    // Beverton and Holt: recruits = a × spawners / (1 + b × spawners).
    const auto a = 4 * h / (1 - h) * (1 - s);
    const auto b = (5 * h - 1) / (1 - h) / unfished;
    auto biomass = first * unfished;
    custom::Reals spawners(2, biomass);
    for (const auto& [year, taken] : data.catches) {
      m.report({"expected_cpue", year}, q * biomass);
      if (data.cpue.count(year) > 0)
        m.observe({"cpue", year}, data.cpue.at(year), lognormal(q * biomass, cpue_sd));
      spawners.push_back(max(biomass - taken, 0.05 * biomass));
      const auto parents = spawners[spawners.size() - 3];
      const auto luck = m.random({"deviation", year + 1}, normal(0, recruitment_sd));
      biomass =
          s * spawners.back() + a * parents / (1 + b * parents) * exp(luck - pow(recruitment_sd, 2) / 2);
      m.report({"biomass", year + 1}, biomass);
      m.report({"depletion", year + 1}, biomass / unfished);
    }
    const auto left = (sqrt(a / (1 - s)) - 1) / b;
    m.report("bmsy", s * left + a * left / (1 + b * left));
    m.report("msy", (s - 1) * left + a * left / (1 + b * left));
  }
};
