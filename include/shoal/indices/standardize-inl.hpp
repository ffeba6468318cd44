#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <shoal/indices/standardize.hpp>

namespace shoal::indices::detail {

/// Years can be compared only through vessels that fished in both, directly or by way of other years.
inline void require_linked_years(const regression::Factor& year, const regression::Factor& vessel) {
  std::vector<std::size_t> parent(year.levels.size() + vessel.levels.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto group = [&](std::size_t i) {
    while (parent[i] != i) i = parent[i] = parent[parent[i]];
    return i;
  };
  for (std::size_t row = 0; row < year.codes.size(); ++row)
    parent[group(year.codes[row])] = group(year.levels.size() + vessel.codes[row]);
  for (const auto code : year.codes)
    if (group(code) != group(year.codes[0]))
      throw NotIdentifiable(
          "vessel and year cannot be told apart, since no vessel links " + year.levels[year.codes[0]] +
              " with " + year.levels[code] +
              "; standardize those periods separately, or leave vessel out of the terms if all are alike",
          {"vessel", "year"});
}

/// The steps that all methods share.
class Standardization {
 public:
  Standardization(const regression::Frame& frame, const std::vector<std::string>& terms)
      : sets_(frame.complete(regression::detail::Formula(index_formula("cpue", terms)).columns(),
                             index_.warnings)) {
    index_.rows = sets_.rows();
    index_.rows_dropped = frame.rows() - sets_.rows();
    require_nonnegative(cpue().minCoeff(), "the lowest CPUE");
    require_positive(cpue().maxCoeff(), "the highest CPUE");
    const regression::Factor& year = sets_.factor("year");
    std::vector<double> sums(year.levels.size());
    std::vector<double> counts = sums;
    for (Index i = 0; i < sets_.rows(); ++i) {
      sums[year.codes[i]] += cpue()[i];
      counts[year.codes[i]] += 1;
    }
    for (std::size_t l = 0; l < sums.size(); ++l) {
      if (year.levels[l].size() > 9 || year.levels[l].find_first_not_of("0123456789") != std::string::npos)
        throw InputError("the year '" + year.levels[l] + "' is not a whole number", "correct it");
      if (sums[l] > 0)
        nominal_[year.levels[l]] = sums[l] / counts[l];
      else if (counts[l] > 0)
        index_.warnings.push_back(
            {"no_positive_catch", year.levels[l] + " has no catch above zero, and is a gap in the index"});
    }
    if (nominal_.size() < 2)
      throw InputError("an index needs catches in two years or more", "give more years");
    if (std::count(terms.begin(), terms.end(), "vessel") > 0 && sets_.is_factor("vessel"))
      require_linked_years(year, sets_.factor("vessel"));
  }

  [[nodiscard]] const regression::Frame& sets() const { return sets_; }
  [[nodiscard]] View<double> cpue() const { return view(sets_.numbers("cpue")); }

  /// The sets with the column log_cpue = log(CPUE + offset), without those where that is not finite.
  [[nodiscard]] regression::Frame logged(double offset) const {
    std::vector<Index> rows;
    for (Index i = 0; i < sets_.rows(); ++i)
      if (cpue()[i] + offset > 0) rows.push_back(i);
    regression::Frame frame = sets_.select(rows);
    return frame.set("log_cpue", to_std((view(frame.numbers("cpue")) + offset).log()));
  }

  void warn(Warning warning) { index_.warnings.push_back(std::move(warning)); }

  /// From the logarithms of the index.
  YearlyIndex finish(const regression::Margins& logs, std::vector<regression::Fit> fits, std::string formula,
                     double process_cv = 0) {
    std::vector<std::pair<int, Index>> order;
    for (Index l = 0; l < count(logs.levels); ++l)
      if (nominal_.count(logs.levels[l]) > 0) order.emplace_back(std::stoi(logs.levels[l]), l);
    std::sort(order.begin(), order.end());
    Vector<double> average = Vector<double>::Zero(logs.means.size());
    for (const auto& entry : order) average[entry.second] = 1 / static_cast<double>(order.size());
    const Vector<double> with_average = logs.covariance * average;
    for (const auto& [year, l] : order) {
      const double variance =
          std::max(0.0, logs.covariance(l, l) - 2 * with_average[l] + average.dot(with_average));
      if (!(variance < 100))
        throw NotIdentifiable(text("the data do not determine the index of ", year, "; use fewer terms"),
                              {text("year", year)});
      index_.years.push_back(year);
      index_.values.push_back(std::exp(logs.means[l]));
      index_.cv.push_back(std::sqrt(std::expm1(variance) + process_cv * process_cv));
      index_.nominal.push_back(nominal_.at(logs.levels[l]));
    }
    for (const regression::Fit& fit : fits) append(index_.warnings, fit.warnings);
    index_.fits = std::move(fits);
    index_.formula = std::move(formula);
    return std::move(index_);
  }

 private:
  YearlyIndex index_;
  regression::Frame sets_;
  std::map<std::string, double> nominal_;
};

}  // namespace shoal::indices::detail

namespace shoal::indices {

SHOAL_INLINE YearlyIndex glmm_index(const regression::Frame& frame, const GlmmOptions& options) {
  detail::Standardization work(frame, options.terms);
  const regression::Frame sets =
      work.logged(detail::require_positive(options.offset_share, "the offset's share") * work.cpue().mean());
  const std::string formula = detail::index_formula("log_cpue", options.terms);
  const regression::Fit fit = regression::detail::Formula(formula).random.empty()
                                  ? regression::glm(sets, formula)
                                  : regression::mixed_model(sets, formula);
  YearlyIndex index = work.finish(fit.margins(sets, "year"), {fit}, formula);
  index.rescale(index.years.front());
  return index;
}

SHOAL_INLINE YearlyIndex delta_glm_index(const regression::Frame& frame,
                                         const std::vector<std::string>& terms) {
  detail::Standardization work(frame, terms);
  const regression::Frame positives = work.logged(0);
  const std::string formula = detail::index_formula("log_cpue", terms);
  std::vector<regression::Fit> fits{regression::glm(positives, formula)};
  regression::Margins logs = fits[0].margins(positives, "year");
  logs.means.array() += fits[0].dispersion / 2;
  if (positives.rows() < work.sets().rows()) {
    const regression::Frame sets =
        regression::Frame(work.sets()).set("present", detail::to_std((work.cpue() > 0).cast<double>()));
    fits.push_back(
        regression::glm(sets, detail::index_formula("present", terms), regression::Family::binomial));
    const regression::Margins chance = fits[1].margins(sets, "year");
    std::vector<Index> at;
    at.reserve(logs.levels.size());
    for (const std::string& year : logs.levels)
      at.push_back(detail::position_of(chance.levels, year, "year"));
    for (Index a = 0; a < detail::count(at); ++a) {
      logs.means[a] += std::log(chance.means[at[a]]);
      for (Index b = 0; b < detail::count(at); ++b)
        logs.covariance(a, b) +=
            chance.covariance(at[a], at[b]) / (chance.means[at[a]] * chance.means[at[b]]);
    }
  }
  return work.finish(logs, std::move(fits), formula);
}

SHOAL_INLINE YearlyIndex tweedie_index(const regression::Frame& frame, const std::vector<std::string>& terms,
                                       std::optional<double> power) {
  detail::Standardization work(frame, terms);
  const std::string formula = detail::index_formula("cpue", terms);
  const regression::Fit fit = power ? regression::tweedie_glm(work.sets(), formula, *power)
                                    : regression::glm(work.sets(), formula, regression::Family::tweedie);
  regression::Margins logs = fit.margins(work.sets(), "year");
  for (Index a = 0; a < logs.means.size(); ++a)
    for (Index b = 0; b < logs.means.size(); ++b) logs.covariance(a, b) /= logs.means[a] * logs.means[b];
  for (double& mean : logs.means) mean = std::log(mean);
  return work.finish(logs, {fit}, formula);
}

SHOAL_INLINE YearlyIndex lognormal_index(const regression::Frame& frame, const SelectionOptions& options) {
  detail::Standardization work(frame, options.candidates);
  const regression::Frame sets = work.logged(0);
  if (const Index zeros = work.sets().rows() - sets.rows(); zeros > 0)
    work.warn({"zeros_left_out",
               detail::text(
                   zeros, " rows without catch are not in the lognormal model; the delta method uses them")});
  std::vector<std::string> chosen;
  regression::Fit fit = regression::glm(sets, detail::index_formula("log_cpue", chosen));
  for (std::vector<std::string> left = options.candidates; !left.empty();) {
    std::vector<regression::Fit> trials;
    trials.reserve(left.size());
    for (const std::string& term : left)
      trials.push_back(regression::glm(sets, detail::index_formula("log_cpue", chosen) + " + " + term));
    const auto best = std::max_element(
        trials.begin(), trials.end(), [](const auto& a, const auto& b) { return a.r_squared < b.r_squared; });
    if (best->r_squared - fit.r_squared < options.least_gain) break;
    fit = *best;
    chosen.push_back(left[best - trials.begin()]);
    left.erase(left.begin() + (best - trials.begin()));
  }
  return work.finish(fit.margins(sets, "year"), {fit}, detail::index_formula("log_cpue", chosen),
                     detail::require_nonnegative(options.process_cv, "the process CV"));
}

}  // namespace shoal::indices
