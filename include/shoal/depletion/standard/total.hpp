#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <shoal/depletion/areas.hpp>
#include <shoal/depletion/assessment.hpp>
#include <shoal/depletion/closing.hpp>
#include <shoal/depletion/model.hpp>

namespace shoal::depletion::detail {

/// What the total needs of an area, beside its assessment.
struct AreaShare {
  /// At the last step of any area.
  inference::Estimate escapement_n{}, escapement_t{};
  std::optional<Alternative> published{}, half_q{}, double_q{};
  BiomassSeries series{};
  /// Escapement for each closing time from that step on; empty if there is to be no advice.
  std::vector<Sample> projection{};
};

/// Adds areas that were fitted separately.
class Totals {
 public:
  /// Opposite trends in biomass do not make the errors of two areas cancel, so `robust` adds none as if they
  /// did.
  Totals(const std::vector<AreaShare>& shares, bool robust, std::uint64_t seed)
      : shares_(&shares), sum_(series_of(shares), robust ? 0 : -1), seed_(seed) {}

  void add_up(Assessment& result, double limit) const {
    Total& total = result.total;
    total.correlations = sum_.correlations();
    if (result.areas.size() == 1) {
      static_cast<depletion::Outcome&>(total) = result.areas.front();
      return;
    }
    using depletion::Outcome;
    total.escapement_n = add([&](std::size_t a) { return &(*shares_)[a].escapement_n; });
    total.escapement_t = add([&](std::size_t a) { return &(*shares_)[a].escapement_t; });
    total.published = add(&AreaShare::published, limit);
    total.half_q = add(&AreaShare::half_q, limit);
    total.double_q = add(&AreaShare::double_q, limit);
    if (!total.escapement_t.has_value()) return;
    for (const auto field : {&Outcome::immigration_t, &Outcome::later_pulses_t, &Outcome::arrived_t})
      total.*field = add([&](std::size_t a) { return &(result.areas[a].*field); });
    double caught = 0;
    for (const AreaAssessment& area : result.areas) caught += area.catch_t;
    total.catch_t = caught;
    if (total.arrived_t.optimum.has_value()) total.catch_rate.optimum = caught / total.arrived_t.optimum;
    if (!total.escapement_t.draws) return;
    std::vector<double> rates = total.arrived_t.draws->values();
    for (double& rate : rates) rate = caught / rate;
    total.catch_rate.set_draws(Sample(std::move(rates)));
    total.risk = total.escapement_t.draws->probability_below(limit);
  }

  [[nodiscard]] std::optional<ClosingAdvice> advise(Time now, double limit, double risk) const {
    if (std::any_of(shares_->begin(), shares_->end(),
                    [](const AreaShare& a) { return a.projection.empty(); }))
      return std::nullopt;
    Matrix<double> total;
    for (Index t = 0, steps = count(shares_->front().projection); t < steps; ++t) {
      std::vector<Sample> parts;
      for (const AreaShare& share : *shares_) parts.push_back(share.projection[t]);
      const Sample sum = sum_(parts, seed_);
      total.resize(steps, sum.size());
      for (Index i = 0; i < sum.size(); ++i) total(t, i) = sum[i];
    }
    return closing_advice(total, now, limit, risk);
  }

 private:
  /// The sum of `part(area)`, with as much of an optimum and a posterior as all areas have.
  [[nodiscard]] inference::Estimate add(FunctionRef<const inference::Estimate*(std::size_t)> part) const {
    std::vector<double> optima;
    std::vector<Sample> draws;
    for (std::size_t a = 0; a < shares_->size(); ++a) {
      if (part(a)->optimum.has_value()) optima.push_back(part(a)->optimum);
      if (part(a)->draws) draws.push_back(*part(a)->draws);
    }
    inference::Estimate result;
    if (optima.size() == shares_->size()) result.optimum = view(optima).sum();
    if (draws.size() == shares_->size()) result.set_draws(sum_(draws, seed_));
    return result;
  }

  [[nodiscard]] std::optional<Alternative> add(std::optional<Alternative> AreaShare::* which,
                                               double limit) const {
    if (std::any_of(shares_->begin(), shares_->end(), [&](const AreaShare& a) { return !(a.*which); }))
      return std::nullopt;
    Alternative sum{add([&](std::size_t a) { return &((*shares_)[a].*which)->escapement_n; }),
                    add([&](std::size_t a) { return &((*shares_)[a].*which)->escapement_t; })};
    if (sum.escapement_t.draws) sum.risk = sum.escapement_t.draws->probability_below(limit);
    return sum;
  }

  static std::vector<BiomassSeries> series_of(const std::vector<AreaShare>& shares) {
    std::vector<BiomassSeries> series;
    for (const AreaShare& share : shares) series.push_back(share.series);
    return series;
  }

  const std::vector<AreaShare>* shares_;
  AreaSum sum_;
  std::uint64_t seed_;
};

}  // namespace shoal::depletion::detail
