#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <shoal/age/derived.hpp>
#include <shoal/age/model.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/special.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::detail {

/// Observed less expected mean age, in standard errors.
inline double mean_age_error(const age::Composition& observed, const Array<double>& expected) {
  const Array<double> ages =
      Array<double>::LinSpaced(expected.size(), 1, static_cast<double>(expected.size()));
  const double mean = (ages * expected).sum();
  const double variance = ((ages - mean).square() * expected).sum();
  return ((ages * view(observed.proportions)).sum() - mean) / std::sqrt(variance / observed.sample_size);
}

}  // namespace shoal::detail

namespace shoal::age {

/// Warns of a CPUE that the model does not follow, and of a lack of old fish in the first composition.
template <class Model>
Warnings check_residuals(const Model& model, const Vector<double>& values) {
  Warnings warnings;
  const std::vector<FleetFit> fits = model.fits(values);
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const Fleet& fleet = model.data().fleets()[f];
    double squares = 0;
    for (Index i = 0; i < fits[f].cpue.size(); ++i)
      squares += detail::square(std::log(fleet.cpue[i].value / fits[f].cpue[i]) /
                                Lognormal::from_cv(1, fleet.cpue[i].cv).sd_log);
    if (const auto n = static_cast<double>(fleet.cpue.size());
        n > 1 && detail::chi_square_tail(squares, n - 1) < 1e-3)
      warnings.push_back(
          {"cpue_misfit",
           detail::text("the residuals of the CPUE of ", fleet.name, " are ", std::sqrt(squares / n),
                        " times as large as its CVs allow, so the model or the CVs are wrong")});
    for (std::size_t i = 0; i < fleet.compositions.size(); ++i) {
      if (fleet.compositions[i].year >= model.data().first_year() + 3 ||
          detail::mean_age_error(fleet.compositions[i], fits[f].compositions[i]) > -3.5)
        continue;
      warnings.push_back(
          {"not_unfished", detail::text("the catch of ", fleet.name, " in ", fleet.compositions[i].year,
                                        " lacks the old fish of an unfished stock; if it was already fished, "
                                        "SSB/SSB0 is too high, so add the earlier catches")});
      break;
    }
  }
  return warnings;
}

/// SSB/SSB0 at the optimum, without the last 1 to `peels` years.
template <class P>
Retrospective retrospective(const P& posterior, int peels = 3) {
  const Data& whole = posterior.model().data();
  const auto part = [&](int peel, Warnings& /*warnings*/) {
    return posterior.with_model(posterior.model().with_data(whole.until(whole.last_year() - peel)));
  };
  return detail::peel_years(peels, 2, part,
                            [](const auto& model, const auto& best) { return ssb_ratio(model, best); });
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

/// Fits and reweights in turn until no factor changes by 1%. A fleet is never given more fish than it
/// sampled: recruitment deviations can match a few compositions exactly, and the weights would then run away.
template <class P>
Reweighted<P> francis_reweight(const P& posterior) {
  const Data& data = posterior.model().data();
  Reweighted<P> result{posterior, std::vector<double>(data.fleets().size(), 1.0), {}};
  optimize::Options options{{}, 2};
  for (int round = 0; round < 30; ++round) {
    const auto& model = result.posterior.model();
    options = {{optimize::minimize(result.posterior.objective(), optimize::Bfgs{}, options).values}, 0};
    const std::vector<FleetFit> fits = model.fits(options.starts.front());
    bool settled = true;
    std::vector<double> factors = result.factors;
    for (std::size_t f = 0; f < fits.size(); ++f) {
      factors[f] = std::min(
          1.0, factors[f] * francis_factor(model.data().fleets()[f].compositions, fits[f].compositions));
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
