#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/derived.hpp>
#include <shoal/age/model.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/special.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::age::detail {

/// Observed less expected mean age or length class, in standard errors.
inline double mean_age_error(const Composition& observed, const Array<double>& shares) {
  const Array<double> expected = observed.weighted(view(shares));
  const Array<double> ages = tabulate(expected.size(), [](Index a) { return static_cast<double>(a + 1); });
  const double mean = (ages * expected).sum();
  const double variance = ((ages - mean).square() * expected).sum();
  return ((ages * observed.weighted(view(observed.proportions))).sum() - mean) /
         std::sqrt(variance / observed.weighted_size() + 1e-12);
}

/// The standardized residuals of one kind of observation, and what to do if they are too large.
struct AgeResiduals : Residuals {
  std::string code, remedy;

  [[nodiscard]] double spread() const { return std::sqrt(view(values).square().mean()); }
  [[nodiscard]] bool are_too_large() const {
    const auto n = static_cast<double>(values.size());
    return n > 1 && chi_square_tail(n * square(spread()), n - 1) < 1e-3;
  }
  [[nodiscard]] std::string finding() const {
    return text("the residuals of the ", name, " are ", spread(), " times as large as its errors allow");
  }
};

inline std::vector<AgeResiduals> age_residuals(const Data& data, const std::vector<FleetFit>& fits,
                                               const Tags& tags) {
  std::vector<AgeResiduals> all;
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const Fleet& fleet = data.fleets()[f];
    const auto add = [&](const char* what, const char* code, const char* remedy, const auto& observations,
                         const auto& residual) {
      AgeResiduals series{{what + (" of " + fleet.name)}, code, remedy};
      for (const auto& seen : observations) {
        const auto [year, value] = residual(seen, series.values.size());
        series.times.push_back(year);
        series.values.push_back(value);
      }
      if (!series.values.empty()) all.push_back(std::move(series));
    };
    add("CPUE", "cpue_misfit", "check the index and the model, or give larger CVs", fleet.cpue,
        [&](const Cpue& c, std::size_t i) {
          return std::pair{c.year, std::log(c.value / fits[f].cpue[i]) / Lognormal::from_cv(1, c.cv).sd_log};
        });
    const char* reweight = "try another selectivity, or weight the samples down with `francis`";
    add("mean age", "composition_misfit", reweight, fleet.compositions,
        [&](const Composition& c, std::size_t i) {
          return std::pair{c.year, mean_age_error(c, fits[f].compositions[i])};
        });
    add("mean length", "composition_misfit", reweight, fleet.lengths,
        [&](const Composition& c, std::size_t i) {
          return std::pair{c.year, mean_age_error(c, fits[f].lengths[i])};
        });
    add("recaptures", "tag_misfit", "check the loss and reporting of tags, or raise their dispersion",
        fleet.recaptures, [&](const auto& seen, std::size_t i) {
          return std::pair{seen.first, (seen.second - fits[f].recaptures[i]) /
                                           std::sqrt(tags.dispersion * fits[f].recaptures[i] + 1e-6)};
        });
  }
  return all;
}

/// A warm start is at the optimum's side already.
template <class Model>
int restarts_for(const Model& model) {
  return model.starts().size() > 1 ? 2 : 0;
}

}  // namespace shoal::age::detail

namespace shoal::age {

/// Warns of observations that the model does not follow, and of a lack of old fish in the first compositions.
template <class Model>
Warnings check_residuals(const Model& model, const Vector<double>& values) {
  Warnings warnings;
  for (const detail::AgeResiduals& series :
       detail::age_residuals(model.data(), model.fits(values), model.options().tags)) {
    if (series.are_too_large()) warnings.push_back({series.code, series.finding() + "; " + series.remedy});
    for (std::size_t i = 0; series.code == "composition_misfit" && !model.options().fished_before &&
                            !model.options().free_start && i < series.values.size();
         ++i) {
      if (series.times[i] >= model.data().first_year() + 3 || series.values[i] > -3.5) continue;
      warnings.push_back(
          {"not_unfished",
           detail::text("the ", series.name, " in ", series.times[i],
                        " is too low for an unfished stock; if it was already fished, SSB/SSB0 is too high, "
                        "so add the earlier catches, or use `initial = fished`")});
      break;
    }
  }
  return warnings;
}

/// SSB/SSB0 at the optimum, without the last 1 to `peels` years; SSB where there is no curve of recruitment.
template <class P>
Retrospective retrospective(const P& posterior, int peels = 3) {
  const Data& whole = posterior.model().data();
  const auto part = [&](int peel, Warnings& /*warnings*/) {
    return posterior.with_model(posterior.model().with_data(whole.until(whole.last_year() - peel)));
  };
  Retrospective result = inference::peel_years(
      peels, detail::restarts_for(posterior.model()), part, [](const auto& model, const auto& best) {
        return model.has_curve() ? ssb_ratio(model, best) : ssb(model, best);
      });
  if (!posterior.model().has_curve()) result.quantity = "ssb_t";
  return result;
}

/// Method TA1.8 of Francis (2011): one over the variance of the standardized errors in mean age.
/// A fleet with fewer than three compositions gets 1.
inline double francis_factor(const std::vector<Composition>& observed,
                             const std::vector<Array<double>>& expected) {
  detail::require_size(expected.size(), observed.size(), "the list of expected compositions");
  if (observed.size() < 3) return 1;
  std::vector<double> errors;
  for (std::size_t i = 0; i < observed.size(); ++i)
    errors.push_back(detail::mean_age_error(observed[i], expected[i]));
  return 1 / std::max(1e-6, detail::square(Sample(errors).sd()));
}

template <class P>
struct Reweighted {
  P posterior;
  /// On each fleet's sample sizes.
  std::vector<double> factors;
  Warnings warnings;
};

namespace detail {

/// A model can follow one source exactly at the cost of all others, so estimated errors have limits.
inline constexpr double least_cv = 0.15, largest_sample = 200;

/// Each class counts by the inverse of its dispersion. Francis's method then lowers all of them alike, as far
/// as their errors go together. A class that most samples lack shows no dispersion, and the fit would empty
/// it to earn it any weight, so it counts as the others do on average.
inline void realize_errors(std::vector<Composition>& samples, const std::vector<Array<double>>& expected) {
  if (samples.size() < 3) return;
  Array<double> sums = Array<double>::Zero(expected[0].size());
  Array<double> squares = sums;
  Array<double> misses = sums;
  Array<double> seen = sums;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Composition& c = samples[i];
    const double level = c.class_weights.empty() ? 1
                                                 : c.weighted_size() / c.sample_size /
                                                       (view(c.class_weights) * expected[i]).sum();
    const Array<double> mean = level * expected[i] + 1e-4;
    sums += mean;
    squares += mean.square();
    misses += (view(c.proportions) + 1e-4 - mean).square();
    seen += view(c.proportions).sign();
  }
  Array<double> sizes = sums / misses.max(square(least_cv) * squares);
  const double most = std::min(static_cast<double>(samples.size()) / 2, seen.maxCoeff());
  for (Index a = 0; a < sums.size(); ++a)
    if (seen[a] < most) sums[a] = 0;
  const double size = (sizes * sums).sum() / sums.sum();
  for (Index a = 0; a < sums.size(); ++a)
    if (seen[a] < most) sizes[a] = size;
  for (Composition& c : samples) c = {c.year, c.proportions, size, to_std(sizes / size)};
  const double lowered = std::min(largest_sample, size * std::min(1.0, francis_factor(samples, expected)));
  for (Composition& c : samples) c.sample_size = lowered;
}

}  // namespace detail

/// The data with errors as large as the residuals of `fits`: a CV for each index, and for each fleet's
/// compositions a sample size and the weights of their classes.
inline Data with_realized_errors(const Data& data, const std::vector<FleetFit>& fits) {
  std::vector<Fleet> fleets = data.fleets();
  for (std::size_t f = 0; f < fleets.size(); ++f) {
    std::vector<Cpue>& cpue = fleets[f].cpue;
    double squares = 0;
    for (Index i = 0; i < detail::count(cpue); ++i)
      squares += detail::square(std::log(cpue[i].value / fits[f].cpue[i]));
    for (Cpue& c : cpue)
      if (cpue.size() > 2)
        c.cv =
            std::max(detail::least_cv, std::sqrt(std::expm1(squares / static_cast<double>(cpue.size() - 1))));
    detail::realize_errors(fleets[f].compositions, fits[f].compositions);
    detail::realize_errors(fleets[f].lengths, fits[f].lengths);
  }
  return data.with(data.biology(), std::move(fleets));
}

/// Fits and reweights in turn until no factor changes by 1%. A fleet is never given more fish than it
/// sampled: recruitment deviations can match a few compositions exactly, and the weights would then run away.
template <class P>
Reweighted<P> francis_reweight(const P& posterior) {
  const Data& data = posterior.model().data();
  Reweighted<P> result{posterior, std::vector<double>(data.fleets().size(), 1.0), {}};
  optimize::Options options{{}, detail::restarts_for(posterior.model())};
  for (int round = 0; round < 30; ++round) {
    const auto& model = result.posterior.model();
    options = {{optimize::minimize(result.posterior.objective(), optimize::Bfgs{}, options).values}, 0};
    const std::vector<FleetFit> fits = model.fits(options.starts.front());
    bool settled = true;
    std::vector<double> factors = result.factors;
    for (std::size_t f = 0; f < fits.size(); ++f) {
      const Fleet& fleet = model.data().fleets()[f];
      factors[f] =
          std::min(1.0, factors[f] * (fleet.compositions.size() < 3
                                          ? francis_factor(fleet.lengths, fits[f].lengths)
                                          : francis_factor(fleet.compositions, fits[f].compositions)));
      settled = settled && std::abs(factors[f] / result.factors[f] - 1) < 0.01;
    }
    if (settled) return result;
    result = {posterior.with_model(model.with_data(data.reweighted(factors))), factors, {}};
  }
  result.warnings.push_back(
      {"weights_unsettled", "the Francis weights still change after 30 rounds; the last are used"});
  return result;
}

}  // namespace shoal::age
