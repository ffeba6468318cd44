#pragma once

#include <algorithm>
#include <cmath>
#include <variant>

#include <shoal/age/stock.hpp>
#include <shoal/core/autodiff.hpp>
#include <shoal/core/parameters.hpp>

// policies.hpp lists what each must provide.

namespace shoal::age {

/// Beverton-Holt recruits times e^deviation. The parameters deviation_YEAR are normal with mean -sd²/2, so
/// that the factor averages one. With an sd of zero there are none.
class BevertonHolt {
 public:
  explicit BevertonHolt(double steepness = 0.75, double sd = 0.6)
      : steepness_(detail::require_within(steepness, 0.201, 0.999, "the steepness")),
        sd_(detail::require_nonnegative(sd, "the recruitment sd")) {}

  [[nodiscard]] double steepness() const { return steepness_; }

  void declare(Parameters& parameters, const Data& data) const {
    for (int year = data.first_year() + 1; sd_ > 0 && year <= data.last_seen_cohort(); ++year)
      parameters.add(Parameter::real(detail::text("deviation_", year), 0, sd_)
                         .with_penalty(Normal{-sd_ * sd_ / 2, sd_}));
  }

  template <class Scalar>
  [[nodiscard]] Scalar recruits(const View<Scalar>& theta, Index year, const Scalar& depletion) const {
    using std::exp;
    const Scalar mean = detail::beverton_holt(steepness_, depletion);
    return year <= theta.size() ? Scalar(mean * exp(theta[year - 1])) : mean;
  }

  [[nodiscard]] double adjoint(View<double> theta, Index year, double depletion, double d_recruits,
                               Span<double> d_theta) const {
    const double d_log = d_recruits * recruits(theta, year, depletion);
    if (year <= theta.size()) d_theta[year - 1] += d_log;
    return d_log * (1 - steepness_) / (depletion * (1 - steepness_ + (5 * steepness_ - 1) * depletion));
  }

 private:
  double steepness_;
  double sd_;
};

/// No curve: log recruits take a step of this sd each year. The parameters deviation_YEAR are their logs over
/// those of the first year. Cohorts that no fleet has met are the mean of the last `recent_years`.
class RecruitmentWalk {
 public:
  explicit RecruitmentWalk(double step_sd = 0.85, int recent_years = 10)
      : sd_(detail::require_positive(step_sd, "the recruitment sd")), recent_(recent_years) {
    detail::require_positive(recent_years, "the number of recent years");
  }

  [[nodiscard]] static double steepness() { return 1; }

  void declare(Parameters& parameters, const Data& data) const {
    for (int year = data.first_year() + 1; year <= data.last_seen_cohort(); ++year)
      parameters.add(Parameter::real(detail::text("deviation_", year), 0, sd_));
  }

  template <class Scalar>
  [[nodiscard]] Scalar recruits(const View<Scalar>& theta, Index year, const Scalar& /*depletion*/) const {
    using std::exp;
    if (year <= theta.size()) return exp(theta[year - 1]);
    const Index years = std::min(recent_, theta.size() + 1);
    Scalar sum(0.0);
    for (Index y = theta.size(); y > theta.size() - years; --y)
      sum += y > 0 ? Scalar(exp(theta[y - 1])) : Scalar(1.0);
    return sum / static_cast<double>(years);
  }

  /// No observation depends on the cohorts that no fleet has met.
  [[nodiscard]] static double adjoint(View<double> theta, Index year, double /*depletion*/, double d_recruits,
                                      Span<double> d_theta) {
    if (year <= theta.size()) d_theta[year - 1] += d_recruits * std::exp(theta[year - 1]);
    return 0;
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    Scalar sum(0.0);
    for (Index y = 0; y < theta.size(); ++y)
      sum += detail::square<Scalar>(y > 0 ? Scalar(theta[y] - theta[y - 1]) : theta[y]);
    return sum / (2 * sd_ * sd_);
  }

 private:
  double sd_;
  Index recent_;
};

/// Either of the two, so that the data can choose.
class AnyRecruitment {
 public:
  AnyRecruitment(BevertonHolt curve = BevertonHolt()) : choice_(curve) {}
  AnyRecruitment(RecruitmentWalk walk) : choice_(walk) {}

  [[nodiscard]] double steepness() const {
    return std::visit([](const auto& r) { return r.steepness(); }, choice_);
  }

  void declare(Parameters& parameters, const Data& data) const {
    std::visit([&](const auto& r) { r.declare(parameters, data); }, choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar recruits(const View<Scalar>& theta, Index year, const Scalar& depletion) const {
    return std::visit([&](const auto& r) { return r.recruits(theta, year, depletion); }, choice_);
  }

  [[nodiscard]] double adjoint(View<double> theta, Index year, double depletion, double d_recruits,
                               Span<double> d_theta) const {
    return std::visit([&](const auto& r) { return r.adjoint(theta, year, depletion, d_recruits, d_theta); },
                      choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    const auto* walk = std::get_if<RecruitmentWalk>(&choice_);
    return walk == nullptr ? Scalar(0.0) : walk->negative_log_likelihood(theta);
  }

 private:
  std::variant<BevertonHolt, RecruitmentWalk> choice_;
};

}  // namespace shoal::age
