#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/chain.hpp>

namespace shoal::production::detail {

/// A line through points at ascending steps, held level beyond its ends, at each step up to `last`.
inline std::vector<double> interpolated(const std::vector<std::pair<Index, double>>& points, Index last) {
  std::vector<double> result;
  std::size_t next = 0;
  for (Index t = 0; t <= last; ++t) {
    while (next < points.size() && points[next].first <= t) ++next;
    const auto& [from, low] = points[next == 0 ? 0 : next - 1];
    const auto& [to, high] = points[std::min(next, points.size() - 1)];
    result.push_back(to == from ? low
                                : low + (high - low) * static_cast<double>(t - from) /
                                            static_cast<double>(to - from));
  }
  return result;
}

}  // namespace shoal::production::detail

namespace shoal::production {

SHOAL_INLINE ChainModel::ChainModel(TimedFishery fishery, ChainOptions options)
    : fishery_(std::move(fishery)), options_(std::move(options)), catches_(fishery_.yearly_catches()) {
  if (options_.initial) options_.initial->check();
  detail::require_positive(options_.shape.value(), "the shape");
  detail::require_nonnegative(options_.fixed_sd, "the fixed observation error");
  if (!options_.continuous && (view(catches_).sum() == infinity || !fishery_.effort().empty()))
    throw InputError("a yearly model needs every year's catch, and takes no effort",
                     "use the continuous model");
  if (options_.continuous)
    choose_steps();
  else
    log_catches_ =
        detail::tabulate(catches_.size(), [&](Index t) { return std::log(std::max(catches_[t], 1e-300)); });
  is_schaefer_ = !options_.shape.is_estimated() && options_.shape.value() == 2;
  place_data();
  place_totals();
  place_priors();
  declare_parameters();
  const Index seen = detail::count(readings_) + detail::count(fishery_.effort());
  if (fishery_.indices().empty() && fishery_.effort().empty() && options_.known.empty())
    throw InputError(
        "there is no index with values",
        "add one, or give what is known of the status, such as `priors.depletion_YEAR = range,LOW,HIGH`");
  if (const Index unknowns = process_ + detail::count(fishery_.indices());
      seen <= unknowns && options_.known.empty())
    throw InputError(detail::text("there are ", unknowns, " parameters and only ", seen, " index values"),
                     "give more years of the index");
}

SHOAL_INLINE bool ChainModel::is_seasonal() const {
  const auto is_short = [](const Period& p) { return p.length < 1; };
  return options_.continuous && options_.seasonal.value_or(std::any_of(fishery_.catches().begin(),
                                                                       fishery_.catches().end(), is_short));
}

SHOAL_INLINE void ChainModel::choose_steps() {
  const auto is_between_steps = [&](double time) { return std::abs(std::remainder(time, dt_)) > 1e-3; };
  const auto is_cut = [&](const std::vector<Period>& periods) {
    return std::any_of(periods.begin(), periods.end(), [&](const Period& p) {
      return is_between_steps(p.start) || is_between_steps(p.length);
    });
  };
  detail::require_within(static_cast<double>(options_.steps_per_year), 1, 16,
                         "the number of steps in a year");
  const Index least = std::max<Index>(options_.steps_per_year, is_seasonal() ? 4 : 1);
  while (steps_per_year_ < least ||
         (steps_per_year_ < 16 && (is_cut(fishery_.catches()) || is_cut(fishery_.effort())))) {
    steps_per_year_ *= 2;
    dt_ /= 2;
  }
}

SHOAL_INLINE Index ChainModel::step_of(double time) const {
  const double years = time - fishery_.first_year();
  if (!options_.continuous) return static_cast<Index>(years + 0.02);
  // The sixteenth of a year that holds the time, and then the step that begins nearest to that.
  const Index length = 16 / steps_per_year_;
  return (static_cast<Index>(16 * years + 0.02) + length / 2) / length;
}

SHOAL_INLINE void ChainModel::place_data() {
  for (Index j = 0; j < detail::count(fishery_.indices()); ++j)
    for (const Observation& o : fishery_.indices()[j].observations)
      readings_.push_back({step_of(o.time), std::log(o.value),
                           o.se_log * o.se_log + options_.fixed_sd * options_.fixed_sd, j, o.time});
  for (const SurveyBiomass& s : options_.surveys) {
    detail::require_within(s.year, fishery_.first_year(), fishery_.last_year() + 1, "the year of a survey");
    readings_.push_back({step_of(s.year), std::log(detail::require_positive(s.biomass, "a survey's biomass")),
                         std::log1p(detail::square(detail::require_positive(s.cv, "a survey's CV"))), -1,
                         static_cast<double>(s.year)});
  }
  std::sort(readings_.begin(), readings_.end(), [](const Reading& a, const Reading& b) {
    return std::pair{a.time, a.series} < std::pair{b.time, b.series};
  });
  std::vector<double> before(fishery_.indices().size() + 1, -1);
  for (Reading& reading : readings_)
    reading.as_before =
        std::exchange(before[reading.series + 1], reading.known_variance) == reading.known_variance;
  open_.assign(std::max(step_of(fishery_.last_year() + 1), readings_.empty() ? 0 : readings_.back().step), 1);
  if (steps() > fishery_.years() && !options_.continuous)
    throw InputError("an index comes after the year that follows the last catch", "leave it out");
}

SHOAL_INLINE void ChainModel::place_totals() {
  std::vector<Period> catches = fishery_.catches();
  for (const Period& p : catches) largest_catch_ = std::max(largest_catch_, p.value / p.length);
  if (const auto& harvest = options_.intermediate; harvest && options_.continuous) {
    const bool by_catch = harvest->kind == inference::Harvest::Kind::tac;
    open_.resize(step_of(fishery_.last_year() + 1));
    open_.resize(step_of(fishery_.last_year() + 2),
                 by_catch ? 1 : (catches_[catches_.size() - 1] == 0 ? 0 : harvest->value));
    if (by_catch) catches.push_back({fishery_.last_year() + 1.0, 1, harvest->value});
  }
  for (const Period& p : catches) {
    if (!options_.continuous) continue;
    const Total total{step_of(p.start), step_of(p.start + p.length), std::log(p.value), false, p.start};
    if (p.value > 0)
      totals_.push_back(total);
    else
      std::fill(open_.begin() + total.first, open_.begin() + total.end, 0);
  }
  for (const Period& p : fishery_.effort()) {
    const Total total{step_of(p.start), step_of(p.start + p.length), std::log(p.value), true, p.start};
    const bool open = std::count(open_.begin() + total.first, open_.begin() + total.end, 1) > 0;
    if (open != (p.value > 0))
      throw InputError(detail::text("in ", p.start, ", only one of the catch and the effort is zero"),
                       "correct it, or leave the effort empty");
    if (open) totals_.push_back(total);
  }
}

SHOAL_INLINE void ChainModel::place_priors() {
  if (!options_.fishing && options_.steadied && !options_.continuous && !fishery_.indices().empty())
    options_.fishing = detail::usual_f_over_fmsy;
  std::vector<KnownStatus> all =
      options_.fishing ? detail::shares_of_fishing(fishery_, *options_.fishing) : std::vector<KnownStatus>{};
  all.insert(all.end(), options_.known.begin(), options_.known.end());
  for (const auto& [of, year, prior] : all) {
    detail::require_within(year, fishery_.first_year(), fishery_.last_year(), "the year of a known status");
    Known& k = known_.emplace_back(
        Known{of, width() * step_of(year), std::log(prior.median), 1 / detail::square(prior.sd_log)});
    if (of == Ratio::f_over_fmsy && options_.continuous) ++k.state;
    if (of == Ratio::f_over_fmsy && !options_.continuous) k.mean = std::log(catches_[k.state]) - k.mean;
  }
  for (const BiomassInterval& interval : options_.penalties.intervals) {
    detail::require_within(interval.year, fishery_.first_year(), fishery_.last_year(),
                           "the year of a biomass interval");
    detail::require_within(interval.upper, detail::require_positive(interval.lower, "a lower biomass"),
                           infinity, "an upper biomass");
  }
  mean_variances_.resize(fishery_.indices().size());
  for (const Reading& r : readings_)
    if (r.series >= 0)
      mean_variances_[r.series] +=
          r.known_variance / static_cast<double>(fishery_.indices()[r.series].observations.size());
}

SHOAL_INLINE void ChainModel::declare_parameters() {
  const bool steady = options_.steadied || !options_.continuous;
  const auto add = [&](const std::string& name, double initial, AnyDistribution prior) {
    parameters_.add(Parameter::positive(name, initial).with_penalty(prior));
  };
  const auto if_steady = [&](Lognormal prior) { return steady ? AnyDistribution(prior) : LogUniform{}; };
  const double scale = 10 * largest_catch_;
  add("K", scale, options_.continuous ? AnyDistribution(LogUniform{}) : Lognormal{scale, 1});
  parameters_[0].if_unbounded = detail::k_advice(largest_catch_);
  add("r", 0.3, if_steady(options_.continuous ? Lognormal{0.25, 0.9} : Lognormal{0.3, 0.75}));
  parameters_[1].if_vanishing =
      "the data show no growth, so give a prior on r, such as `priors.r = range,0.1,0.8`";
  if (options_.initial_parameter) add("initial_depletion", 0.5, options_.initial.value());
  options_.shape.declare(parameters_, 0, "shape");
  process_ = parameters_.size();
  const AnyDistribution yearly = options_.steadied ? detail::steadied_process : detail::usual_process;
  add("process_sd", 0.1, options_.continuous ? if_steady({0.1, 0.7}) : yearly);
  if (options_.continuous) {
    add("f_sd", 0.3, if_steady({0.2, 1}));
    add("catch_sd", 0.1, if_steady({0.1, 1}));
  }

  q_ = parameters_.size();
  for (const TimedIndex& index : fishery_.indices()) {
    double sum = 0;
    for (const Observation& o : index.observations) sum += std::log(o.value);
    const double guess = 2 * std::exp(sum / static_cast<double>(index.observations.size())) / scale;
    add("q_" + index.name, guess, if_steady({guess, 5}));
  }
  for (const TimedIndex& index : fishery_.indices()) {
    add(options_.shared_variance ? "extra_sd" : "extra_sd_" + index.name, 0.2,
        options_.continuous ? if_steady({0.2, 1}) : InverseGammaVariance{0.001, 0.001});
    if (options_.shared_variance) break;
  }
  if (!fishery_.effort().empty()) {
    double most = 0;
    for (const Period& p : fishery_.effort()) most = std::max(most, p.value / p.length);
    effort_ = parameters_.size();
    add("effort_q", 0.2 / most, LogUniform{});
    add("effort_sd", 0.2, Lognormal{0.2, steady ? 1.0 : 2.0});
  }
  if (!is_seasonal()) return;
  season_ = parameters_.size();
  for (int quarter = 2; quarter <= 4; ++quarter) add(detail::text("season_", quarter), 1, Lognormal{1, 2});
}

SHOAL_INLINE std::vector<Vector<double>> ChainModel::starts() const {
  std::vector<Vector<double>> result;
  // From small and quick to large and slow, each with an MSY near the largest catch.
  for (const double size : {0.8, 0.4, 1.6, 4.0}) {
    Vector<double>& theta = result.emplace_back(parameters_.initial());
    theta[0] *= size;
    theta[1] = 0.32 / size;
    for (Index j = 0; j < detail::count(fishery_.indices()); ++j) theta[q_ + j] /= size;
    if (effort_ >= 0) theta[effort_] /= size;
    if (options_.warm_start.empty()) continue;
    for (const auto& [name, value] : options_.warm_start)
      if (parameters_.contains(name)) theta[parameters_.index(name)] = value;
    break;
  }
  return result;
}

SHOAL_INLINE Vector<double> ChainModel::initial_states(const Vector<double>& theta) const {
  std::vector<std::pair<Index, double>> points;
  for (const Reading& reading : readings_)
    points.emplace_back(reading.step, reading.log_value - calibration(view(theta), reading).first);
  if (points.empty()) points.emplace_back(0, std::log(0.5));
  const std::vector<double> x = detail::interpolated(points, steps());
  if (!options_.continuous)
    return detail::tabulate<Vector<double>>(steps() + 1, [&](Index t) {
      return std::max(x[t], t < steps() ? std::log(1e-9 + 1.5 * catches_[t] / theta[0]) : x[t]);
    });

  points.clear();
  for (const Total& total : totals_)
    if (const Index middle = (total.first + total.end) / 2; !total.is_effort)
      points.emplace_back(
          middle, total.log_value - std::log(dt_ * static_cast<double>(total.end - total.first)) - x[middle]);
  const std::vector<double> y = detail::interpolated(points, steps());
  return detail::tabulate<Vector<double>>(2 * steps() + 2,
                                          [&](Index i) { return (i % 2 == 0 ? x : y)[i / 2]; });
}

SHOAL_INLINE ChainModel::ReferencePoints ChainModel::reference_points(View<double> theta) const {
  const Law<double> rules = law(theta);
  const double f = rules.r / rules.shape;
  const double bmsy = rules.k * std::exp(detail::log_peak(rules.shape));
  if (!options_.continuous || rules.shape <= 1) return {bmsy, f, f * bmsy};
  const double p = rules.shape - 1;
  const double noise = detail::square(rules.process_sd / (2 - f));
  // The corrections are those for a small error, and stop where they would halve a value.
  return {bmsy * std::max(0.5, 1 - (1 + f * (p - 1) / 2) * noise / f),
          std::max(f / 2, f - p * (1 - f) * noise), f * bmsy};
}

SHOAL_INLINE double ChainModel::stochastic_msy(View<double> theta) const {
  const Law<double> rules = law(theta);
  const double f = rules.r / rules.shape;
  const double loss = options_.continuous && rules.shape > 1
                          ? rules.shape * detail::square(rules.process_sd) / (2 * f * (2 - f))
                          : 0;
  return reference_points(theta).msy * std::clamp(1 - loss, 0.25, 1.0);
}

SHOAL_INLINE double ChainModel::fishing_mortality(View<double> theta, Index year,
                                                  const double* states) const {
  // A year without fishing still gets a number that has a logarithm.
  const double least = 1e-12 * largest_catch_;
  if (!options_.continuous) return std::max(least, catches_[year]) / (theta[0] * std::exp(states[0]));
  return (catches_[year] == 0 ? 1e-12 : 1) * std::exp(states[1]) / theta[0];
}

SHOAL_INLINE std::string ChainModel::implausible(const Vector<double>& theta) const {
  const Law<double> rules = law(view(theta));
  const ReferencePoints points = reference_points(view(theta));
  const double f = rules.r / rules.shape;
  if (options_.continuous && f >= 1.5)
    return detail::text(
        "an FMSY of ", f,
        ", which is r over the shape, is beyond any stock; give a prior on r, or a larger shape");
  if (!options_.continuous && rules.r >= 2)
    return detail::text("a growth rate r of ", rules.r, " is beyond any stock; give a prior on r");
  if (!(points.fmsy > 0.51 * f && points.bmsy > 0.51 * points.msy / f))
    return detail::text("a process error of ", rules.process_sd,
                        " outweighs the growth, and leaves no MSY; give a prior on process_sd or on r");
  return {};
}

}  // namespace shoal::production
