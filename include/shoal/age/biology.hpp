#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::age {

/// Weight and maturity by age, from age 1 or 0; the last age is a plus group.
class Biology {
 public:
  Biology(const std::vector<double>& weight_tonnes, const std::vector<double>& maturity, int first_age = 1)
      : weight_(view(weight_tonnes)), maturity_(view(maturity)), first_age_(first_age) {
    if (maturity.size() != weight_tonnes.size())
      throw InputError(detail::text("there are weights for ", weight_tonnes.size(),
                                    " ages and maturities for ", maturity.size()),
                       "give both for the same ages");
    detail::require_within(static_cast<double>(ages()), 2, 200, "the number of ages");
    detail::require_within(first_age, 0, 1, "the first age");
    for (Index a = 0; a < ages(); ++a) {
      if (age(a) > 0 || weight_[a] != 0)
        detail::require_positive(weight_[a], detail::text("the weight at age ", age(a)));
      detail::require_within(maturity_[a], 0, age(a) > 0 ? 1 : 0,
                             detail::text("the maturity at age ", age(a)));
    }
    spawning_ = weight_ * maturity_;
    detail::require_positive(maturity_.maxCoeff(), "the highest maturity");
  }

  /// With values for each year from `first_year`. Its own are the means of the last five years: SSB0,
  /// reference points and projections rest on those.
  static Biology by_year(int first_year, std::vector<Biology> years) {
    detail::require_positive(static_cast<double>(years.size()), "the number of years with a biology");
    const Biology& last = years.back();
    const Index recent = std::min<Index>(5, detail::count(years));
    std::vector<double> weight(last.ages());
    std::vector<double> maturity(last.ages());
    for (Index y = 0; y < detail::count(years); ++y) {
      if (years[y].ages() != last.ages() || years[y].first_age_ != last.first_age_)
        throw InputError(detail::text("the biology of ", first_year + y, " has other ages than the last"),
                         "give the same ages in every year");
      if (y < detail::count(years) - recent) continue;
      span(weight) += years[y].weight_;
      span(maturity) += years[y].maturity_;
    }
    span(weight) /= static_cast<double>(recent);
    span(maturity) /= static_cast<double>(recent);
    Biology result(weight, maturity, last.first_age_);
    result.first_year_ = first_year;
    result.years_ = std::make_shared<const std::vector<Biology>>(std::move(years));
    return result;
  }

  [[nodiscard]] Index ages() const { return weight_.size(); }
  [[nodiscard]] int first_age() const { return first_age_; }
  /// In years, at place `a` of an array by age.
  [[nodiscard]] double age(Index a) const { return static_cast<double>(a + first_age_); }
  [[nodiscard]] const Array<double>& weight_tonnes() const { return weight_; }
  [[nodiscard]] const Array<double>& maturity() const { return maturity_; }
  /// Weight times maturity.
  [[nodiscard]] const Array<double>& spawning_tonnes() const { return spawning_; }

  [[nodiscard]] bool covers(int year) const {
    return !years_ || (year >= first_year_ && year < first_year_ + detail::count(*years_));
  }
  /// That year's values if it has any, and otherwise its own.
  [[nodiscard]] const Biology& in(int year) const {
    return years_ && covers(year) ? (*years_)[year - first_year_] : *this;
  }

 private:
  Array<double> weight_;
  Array<double> maturity_;
  Array<double> spawning_;
  int first_age_;
  int first_year_ = 0;
  std::shared_ptr<const std::vector<Biology>> years_;
};

/// Lengths at an age are normal about linf (1 - e^(-k (age - t0))).
struct Growth {
  double linf = 0;
  double k = 0;
  double t0 = 0;
  double cv = 0.1;

  /// The share of each age (columns) in each length class (rows), when `time` of the year has passed. The
  /// first and last classes take in the tails.
  [[nodiscard]] Matrix<double> key(const Biology& biology, const std::vector<double>& lower_lengths,
                                   double time) const {
    detail::require_positive(std::min({linf, k, cv}), "the least of linf, k and the CV of lengths");
    const Index classes = detail::count(lower_lengths);
    Matrix<double> shares(classes, biology.ages());
    for (Index a = 0; a < biology.ages(); ++a) {
      const double mean = linf * std::max(1e-3, -std::expm1(-k * (biology.age(a) + time - t0)));
      const auto below = [&](Index l) {
        if (l == 0 || l == classes) return l == 0 ? 0.0 : 1.0;
        return std::erfc((mean - lower_lengths[l]) / (std::sqrt(2.0) * cv * mean)) / 2;
      };
      for (Index l = 0; l < classes; ++l) shares(l, a) = below(l + 1) - below(l);
    }
    return shares;
  }
};

}  // namespace shoal::age
