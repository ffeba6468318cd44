#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/standard/advice.hpp>

namespace shoal::production {

struct Member {
  std::string name;
  Assessment assessment;
  double weight = 1;
};

/// Several assessments of one stock as one. It is trustworthy only if all are.
struct Ensemble : inference::Findings, Outcome {
  /// For each draw, the member that it is from.
  std::vector<Index> origins{};
  /// The share of the variance of each logarithm that lies between the members.
  struct {
    double msy = 0, b_over_bmsy = 0, f_over_fmsy = 0;
  } between{};
};

/// Draws from the members by their weights. The tables follow `settings`, whose intermediate year should be
/// that of the members.
inline Ensemble pool(const std::vector<Member>& members, const Settings& settings = {}) {
  if (members.size() < 2) throw InputError("an ensemble needs two members or more", "add a scenario");
  Ensemble result;
  result.last_year = members.front().assessment.last_year;
  double total = 0;
  for (const Member& member : members) {
    total += detail::require_positive(member.weight, "the weight of " + member.name);
    if (member.assessment.last_year != result.last_year)
      throw InputError(member.name + " ends in another year than " + members.front().name,
                       "give all the same last year");
    result.absorb(member.assessment, member.name);
    if (member.assessment.verdict.trustworthy && member.assessment.outlooks.empty())
      throw SettingError("draws", {"an ensemble pools draws", "ask for some"});
  }
  if (!result.verdict.trustworthy) return result;

  constexpr Index size = 4'000;
  double reached = 0;
  for (Index m = 0; m < detail::count(members); ++m)
    result.origins.resize(std::lround((reached += members[m].weight) / total * size), m);
  Rng rng(settings.seed, 2);
  rng.shuffle(result.origins);
  // Outlooks and advice are of evenly spaced draws, so one share of the way through all names the same draw.
  std::vector<Index> picks;
  for (const Index m : result.origins)
    picks.push_back(rng.below(detail::count(members[m].assessment.outlooks)));
  const auto pooled = [&](const auto& sample_of) {
    return Sample(detail::tabulate<std::vector<double>>(size, [&](Index i) {
      const Assessment& a = members[result.origins[i]].assessment;
      return sample_of(a)[picks[i] * sample_of(a).size() / detail::count(a.outlooks)];
    }));
  };
  for (const auto field :
       {&Outcome::msy, &Outcome::bmsy, &Outcome::next_biomass, &Outcome::b_over_bmsy, &Outcome::f_over_fmsy})
    (result.*field).set_draws(pooled([&](const Assessment& a) -> const Sample& {
      return *(a.*field).draws;
    }));
  for (Index i = 0; i < size; ++i)
    result.outlooks.push_back(members[result.origins[i]].assessment.outlooks[picks[i]]);
  detail::classify(result);

  Advice& advice = result.advice.emplace(Advice{result.last_year + 2});
  advice.b_over_bmsy_draws =
      pooled([](const Assessment& a) -> const Sample& { return *a.advice->b_over_bmsy_draws; });
  advice.catch_at_fmsy =
      pooled([](const Assessment& a) -> const Sample& { return *a.advice->catch_at_fmsy; });
  advice.b_over_bmsy = advice.b_over_bmsy_draws->median();
  advice.f_over_fmsy = IcesSettings{}.share_of_fmsy(advice.b_over_bmsy);
  advice.tac = advice.f_over_fmsy * advice.catch_at_fmsy->quantile(IcesSettings{}.quantile);
  detail::complete_advice(result, members.front().assessment.catches, settings);
  // The mean and the variances of the mixture.
  LogStatus& mixed = result.with_model_error.emplace();
  for (const Member& member : members) {
    const LogStatus& s = member.assessment.with_model_error.value();
    mixed.is_closed = s.is_closed;
    mixed.covariance += member.weight / total * (s.covariance + s.mean[0] * s.mean[1]);
    span(mixed.mean) += member.weight / total * view(s.mean);
    span(mixed.variance) += member.weight / total * (view(s.variance) + view(s.mean).square());
  }
  mixed.covariance -= mixed.mean[0] * mixed.mean[1];
  span(mixed.variance) -= view(mixed.mean).square();

  const auto between = [&](const inference::Estimate& estimate) {
    std::vector<double> logs = estimate.draws->values();
    std::vector<double> means(members.size());
    for (double& value : logs) value = std::log(std::max(value, 1e-12));
    for (Index i = 0; i < size; ++i) means[result.origins[i]] += logs[i];
    for (Index m = 0; m < detail::count(means); ++m)
      means[m] /=
          std::max(1.0, static_cast<double>(std::count(result.origins.begin(), result.origins.end(), m)));
    const Sample explained(
        detail::tabulate<std::vector<double>>(size, [&](Index i) { return means[result.origins[i]]; }));
    return detail::square(explained.sd() / std::max(Sample(logs).sd(), 1e-6));
  };
  result.between = {between(result.msy), between(result.b_over_bmsy), between(result.f_over_fmsy)};
  return result;
}

}  // namespace shoal::production
