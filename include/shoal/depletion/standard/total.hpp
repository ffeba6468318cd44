#pragma once

#include <algorithm>
#include <array>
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
  std::vector<Sample> projection{}, projection_n{};
  /// If the last steps were storms, and if they were a departure. Without a fall, both are the escapement.
  std::array<std::optional<Alternative>, 2> either_way{};
  /// The animals that fishing has cost by now.
  double missing_n = 0;
};

/// Adds areas: draw by draw if they were fitted together, and otherwise by a semi-random sum.
class Totals {
 public:
  explicit Totals(const std::vector<AreaShare>& shares) : shares_(&shares) {}
  Totals(const std::vector<AreaShare>& shares, double least_correlation, std::uint64_t seed)
      : shares_(&shares), apart_(std::in_place, series_of(shares), least_correlation), seed_(seed) {}

  /// Of all areas, if the last step of fishing is t after today.
  [[nodiscard]] Sample projection(Index t,
                                  std::vector<Sample> AreaShare::* which = &AreaShare::projection) const {
    std::vector<Sample> parts;
    for (const AreaShare& share : *shares_) parts.push_back((share.*which)[t]);
    return sum(parts);
  }

  void add_up(Assessment& result) const {
    const double limit = result.plan.limit_t;
    Total& total = result.total;
    if (apart_) total.correlations = apart_->correlations();
    if (shares_->size() == 1) {
      static_cast<depletion::Outcome&>(total) = result.areas.front();
      return;
    }
    using depletion::Outcome;
    total.escapement_n = add([&](std::size_t a) { return &(*shares_)[a].escapement_n; });
    total.escapement_t = add([&](std::size_t a) { return &(*shares_)[a].escapement_t; });
    total.published = add([](const AreaShare& a) { return &a.published; }, limit);
    total.half_q = add([](const AreaShare& a) { return &a.half_q; }, limit);
    total.double_q = add([](const AreaShare& a) { return &a.double_q; }, limit);
    if (std::any_of(result.areas.begin(), result.areas.end(),
                    [](const AreaAssessment& a) { return a.fall.has_value(); })) {
      total.if_storms = add([](const AreaShare& a) { return &a.either_way.front(); }, limit);
      total.if_departed = add([](const AreaShare& a) { return &a.either_way.back(); }, limit);
    }
    if (const auto& left = total.escapement_n.posterior) {
      double missing = 0;
      for (const AreaShare& share : *shares_) missing += share.missing_n;
      total.proportional_escapement = {1 / (1 + missing / left->q025), 1 / (1 + missing / left->median),
                                       1 / (1 + missing / left->q975)};
      if (result.plan.limit_n)
        total.risk_n = total.escapement_n.draws->probability_below(*result.plan.limit_n);
    }
    if (!total.escapement_t.has_value()) return;
    std::vector<const Outcome*> parts;
    for (const Outcome& area : result.areas) parts.push_back(&area);
    for (const Outcome& area : result.unfished) parts.push_back(&area);
    for (const auto field : {&Outcome::immigration_t, &Outcome::later_pulses_t, &Outcome::arrived_t})
      total.*field = add([&](std::size_t a) { return &(parts[a]->*field); });
    double caught = 0;
    for (const Outcome* area : parts) caught += area->catch_t;
    total.catch_t = caught;
    if (total.arrived_t.optimum.has_value()) total.catch_rate.optimum = caught / total.arrived_t.optimum;
    if (!total.escapement_t.draws) return;
    std::vector<double> rates = total.arrived_t.draws->values();
    for (double& rate : rates) rate = caught / rate;
    total.catch_rate.set_draws(Sample(std::move(rates)));
    total.risk = total.escapement_t.draws->probability_below(limit);
  }

  [[nodiscard]] std::optional<ClosingAdvice> advise(const Assessment& result) const {
    if (std::any_of(shares_->begin(), shares_->end(),
                    [](const AreaShare& a) { return a.projection.empty(); }))
      return std::nullopt;
    ClosingAdvice advice;
    for (Index t = 0; t < count(shares_->front().projection); ++t) {
      const Sample left = projection(t);
      const auto& limit_n = result.plan.limit_n;
      advice.add({result.total.time + t, left.interval(), left.probability_below(result.plan.limit_t),
                  limit_n ? projection(t, &AreaShare::projection_n).probability_below(*limit_n) : 0},
                 result.plan.acceptable_risk);
    }
    return advice;
  }

 private:
  [[nodiscard]] Sample sum(const std::vector<Sample>& parts) const {
    if (apart_) return (*apart_)(parts, seed_);
    // An area that is not yet fished has a number of draws of its own.
    std::vector<double> values(parts.front().size());
    for (const Sample& part : parts)
      for (Index i = 0; i < count(values); ++i) values[i] += part[i * part.size() / count(values)];
    return Sample(std::move(values), parts.front().chains());
  }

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
    if (draws.size() == shares_->size()) result.set_draws(sum(draws));
    return result;
  }

  [[nodiscard]] std::optional<Alternative> add(const std::optional<Alternative>* (*which)(const AreaShare&),
                                               double limit) const {
    if (std::any_of(shares_->begin(), shares_->end(), [&](const AreaShare& a) { return !*which(a); }))
      return std::nullopt;
    Alternative all{add([&](std::size_t a) { return &(*which((*shares_)[a]))->escapement_n; }),
                    add([&](std::size_t a) { return &(*which((*shares_)[a]))->escapement_t; })};
    if (all.escapement_t.draws) all.risk = all.escapement_t.draws->probability_below(limit);
    return all;
  }

  static std::vector<BiomassSeries> series_of(const std::vector<AreaShare>& shares) {
    std::vector<BiomassSeries> series;
    for (const AreaShare& share : shares) series.push_back(share.series);
    return series;
  }

  const std::vector<AreaShare>* shares_;
  std::optional<AreaSum> apart_;
  std::uint64_t seed_ = 1;
};

}  // namespace shoal::depletion::detail
