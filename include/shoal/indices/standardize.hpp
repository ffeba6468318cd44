#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include <shoal/regression/glm.hpp>
#include <shoal/regression/mixed.hpp>

namespace shoal::indices {

// Each method takes a frame with a row per set or haul: the number "cpue", the factor "year", whose levels
// are whole numbers, and the columns that its terms name. Terms are written as in regression/formula.hpp.

struct YearlyIndex {
  std::vector<int> years;
  std::vector<double> values;
  /// Of each year relative to the mean of all, so that none is zero for being the reference (Francis 1999).
  std::vector<double> cv;
  /// The plain mean CPUE.
  std::vector<double> nominal;
  std::string formula;
  /// For the delta method, that of the positive catches and then that of presence.
  std::vector<regression::Fit> fits;
  Index rows = 0;
  Index rows_dropped = 0;
  Warnings warnings;

  [[nodiscard]] std::vector<double> se_log() const {
    return detail::to_std(view(cv).square().log1p().sqrt());
  }

  /// Scales the values so that `year` has `value`. A rule's target CPUE holds on one scale only.
  void rescale(int year, double value = 1) {
    const auto found = std::find(years.begin(), years.end(), year);
    if (found == years.end())
      throw InputError(detail::text("the index has no value for the reference year ", year),
                       "choose from " + detail::join(years));
    span(values) *=
        detail::require_positive(value, "the reference value") / double{values[found - years.begin()]};
  }
};

/// Line length over dropper spacing, times the clusters of hooks on each dropper.
inline double trotline_effort(double line_length, double dropper_spacing, double clusters_per_dropper) {
  return detail::require_positive(line_length, "the line length") /
         detail::require_positive(dropper_spacing, "the dropper spacing") *
         detail::require_positive(clusters_per_dropper, "the clusters per dropper");
}

}  // namespace shoal::indices

namespace shoal::detail {

inline std::string index_formula(const std::string& response, const std::vector<std::string>& terms) {
  return response + " ~ year" + (terms.empty() ? "" : " + " + join(terms, " + "));
}

/// The steps that all methods share.
class Standardization {
 public:
  Standardization(const regression::Frame& frame, const std::vector<std::string>& terms)
      : sets_(frame.complete(Formula(index_formula("cpue", terms)).columns(), index_.warnings)) {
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
  indices::YearlyIndex finish(const regression::Margins& logs, std::vector<regression::Fit> fits,
                              std::string formula, double process_cv = 0) {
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
  indices::YearlyIndex index_;
  regression::Frame sets_;
  std::map<std::string, double> nominal_;
};

}  // namespace shoal::detail

namespace shoal::indices {

struct GlmmOptions {
  std::vector<std::string> terms{"vessel",        "month",          "area",
                                 "(1|year:area)", "(1|year:month)", "(1|month:area)"};
  /// Of the mean CPUE, added before taking logarithms.
  double offset_share = 0.1;
};

/// The trotline index of the toothfish OMP (Brandão and Butterworth 2021): exp(year effect), 1 in the first
/// year.
inline YearlyIndex glmm_index(const regression::Frame& frame, const GlmmOptions& options = {}) {
  detail::Standardization work(frame, options.terms);
  const regression::Frame sets =
      work.logged(detail::require_positive(options.offset_share, "the offset's share") * work.cpue().mean());
  const std::string formula = detail::index_formula("log_cpue", options.terms);
  const regression::Fit fit = regression::mixed_model(sets, formula);
  YearlyIndex index = work.finish(fit.margins(sets, "year"), {fit}, formula);
  index.rescale(index.years.front());
  return index;
}

/// Those of rock cod, and those of skates (FIFD 2016).
inline std::vector<std::string> delta_terms() { return {"month", "vessel", "target"}; }
inline std::vector<std::string> additive_terms() {
  return {"s(latitude)", "s(longitude)", "s(month)", "s(depth)"};
}

/// The chance of a catch times the mean of a lognormal positive catch, in the unit of the CPUE.
inline YearlyIndex delta_glm_index(const regression::Frame& frame,
                                   const std::vector<std::string>& terms = delta_terms()) {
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

struct SelectionOptions {
  std::vector<std::string> candidates{"vessel", "month", "area", "poly(depth,3)"};
  /// The rise in R² that a term must bring.
  double least_gain = 0.005;
  /// Added in quadrature to each year's CV.
  double process_cv = 0.2;
};

/// A lognormal model of the positive catches, to which the best candidate is added for as long as it gains
/// enough.
inline YearlyIndex lognormal_index(const regression::Frame& frame, const SelectionOptions& options = {}) {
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

/// The delta method with smooth terms, as for skates (FIFD 2016). The columns must be numbers, the month too.
inline YearlyIndex additive_index(const regression::Frame& frame,
                                  const std::vector<std::string>& terms = additive_terms()) {
  return delta_glm_index(frame, terms);
}

}  // namespace shoal::indices
