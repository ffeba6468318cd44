#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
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
      if (maturity_[a] != 0 || weight_[a] != 0)
        detail::require_positive(weight_[a], detail::text("the weight at age ", age(a)));
      detail::require_within(maturity_[a], 0, age(a) > 0 ? 1 : 0,
                             detail::text("the maturity at age ", age(a)));
    }
    spawning_ = weight_ * maturity_;
    detail::require_positive(maturity_.maxCoeff(), "the highest maturity");
    catch_weight_ = weight_;
    natural_before_ = fishing_before_ = Array<double>::Zero(ages());
    spare(0);
  }

  /// With natural mortality by age. A model's or a stock's one `mortality` is then that of the oldest age,
  /// and the other ages keep their distance from it.
  [[nodiscard]] Biology with_mortality(const std::vector<double>& mortality) const {
    Biology result = *this;
    result.mortality_ = checked(mortality, "natural mortality");
    result.spare(detail::require_positive(mortality.back(), "the natural mortality of the oldest age"));
    return result;
  }

  /// Where the fish in the catch weigh otherwise than those in the stock.
  [[nodiscard]] Biology with_catch_weights(const std::vector<double>& tonnes) const {
    Biology result = *this;
    result.catch_weight_ = checked(tonnes, "catch weight");
    result.spare(oldest_mortality().value_or(0));
    return result;
  }

  /// With the shares of each age's natural and fishing mortality that come before spawning, in all years.
  [[nodiscard]] Biology with_spawning(const std::vector<double>& natural,
                                      const std::vector<double>& fishing) const {
    Biology result = *this;
    result.spawn_after(natural, fishing);
    if (!years_) return result;
    std::vector<Biology> years = *years_;
    for (Biology& year : years) year.spawn_after(natural, fishing);
    result.years_ = std::make_shared<const std::vector<Biology>>(std::move(years));
    return result;
  }

  /// With values for each year from `first_year`. Its own are the means of the last five years: SSB0,
  /// reference points and projections rest on those.
  static Biology by_year(int first_year, std::vector<Biology> years) {
    detail::require_positive(static_cast<double>(years.size()), "the number of years with a biology");
    const Biology& last = years.back();
    const Index recent = std::min<Index>(5, detail::count(years));
    for (Index y = 0; y < detail::count(years); ++y)
      if (years[y].ages() != last.ages() || years[y].first_age_ != last.first_age_ ||
          years[y].mortality_.size() != last.mortality_.size())
        throw InputError(detail::text("the biology of ", first_year + y, " has other ages than the last"),
                         "give the same ages in every year");
    const auto mean = [&](Array<double> Biology::* values) {
      std::vector<double> sum((last.*values).size());
      for (auto year = years.end() - recent; year != years.end(); ++year) span(sum) += (*year).*values;
      span(sum) /= static_cast<double>(recent);
      return sum;
    };
    Biology result = Biology(mean(&Biology::weight_), mean(&Biology::maturity_), last.first_age_)
                         .with_catch_weights(mean(&Biology::catch_weight_));
    result.spawn_after(mean(&Biology::natural_before_), mean(&Biology::fishing_before_));
    if (last.oldest_mortality()) result = result.with_mortality(mean(&Biology::mortality_));
    for (Biology& year : years) year.spare(result.oldest_mortality().value_or(0));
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
  [[nodiscard]] int oldest_age() const { return first_age_ + static_cast<int>(ages()) - 1; }
  /// Weight times maturity.
  [[nodiscard]] const Array<double>& spawning_tonnes() const { return spawning_; }
  [[nodiscard]] const Array<double>& catch_weight_tonnes() const { return catch_weight_; }
  /// Whether fish die between the start of the year and spawning, and those shares of their mortality.
  [[nodiscard]] bool spawns_later() const { return spawns_later_; }
  [[nodiscard]] const Array<double>& natural_before_spawning() const { return natural_before_; }
  [[nodiscard]] const Array<double>& fishing_before_spawning() const { return fishing_before_; }
  /// Empty without a mortality by age.
  [[nodiscard]] std::optional<double> oldest_mortality() const {
    return mortality_.size() == 0 ? std::nullopt : std::optional(mortality_[ages() - 1]);
  }
  /// Each age's survival of half a year, and of a whole one, over that at the one `mortality`.
  [[nodiscard]] const Array<double>& half_spared() const { return half_spared_; }
  [[nodiscard]] const Array<double>& spared() const { return spared_; }
  /// Catch weight times `half_spared`.
  [[nodiscard]] const Array<double>& yield_tonnes() const { return yield_; }

  [[nodiscard]] bool covers(int year) const {
    return !years_ || (year >= first_year_ && year < first_year_ + detail::count(*years_));
  }
  /// That year's values if it has any, and otherwise its own.
  [[nodiscard]] const Biology& in(int year) const {
    return years_ && covers(year) ? (*years_)[year - first_year_] : *this;
  }

 private:
  [[nodiscard]] Array<double> checked(const std::vector<double>& values, const std::string& what) const {
    detail::require_size(values.size(), ages(), "the " + what);
    return detail::tabulate(ages(), [&](Index a) {
      return detail::require_nonnegative(values[a], detail::text("the ", what, " at age ", age(a)));
    });
  }

  void spawn_after(const std::vector<double>& natural, const std::vector<double>& fishing) {
    natural_before_ = checked(natural, "share of natural mortality before spawning");
    fishing_before_ = checked(fishing, "share of fishing before spawning");
    spawns_later_ = detail::require_within(std::max(natural_before_.maxCoeff(), fishing_before_.maxCoeff()),
                                           0, 1, "a share of mortality before spawning") > 0;
  }

  void spare(double mortality) {
    half_spared_ = detail::tabulate(ages(), [&](Index a) {
      return mortality_.size() == 0 ? 1 : std::exp((mortality - mortality_[a]) / 2);
    });
    spared_ = half_spared_.square();
    yield_ = catch_weight_ * half_spared_;
  }

  Array<double> weight_;
  Array<double> maturity_;
  Array<double> spawning_;
  Array<double> catch_weight_, mortality_, half_spared_, spared_, yield_, natural_before_, fishing_before_;
  bool spawns_later_ = false;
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
