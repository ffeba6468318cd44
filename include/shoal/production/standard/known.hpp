#pragma once

// What the user knows of a stock beside its data: its status in some years, and changes of catchability.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/production/growth.hpp>
#include <shoal/production/settings.hpp>
#include <shoal/production/steadying.hpp>

namespace shoal::production::detail {

/// The given priors, by what they are on.
struct SortedPriors {
  Priors parameters;
  std::vector<KnownStatus> known;
  std::vector<KnownDeviate> deviates;
  /// On F/FMSY over all years.
  std::optional<Lognormal> fishing;

  SHOAL_COLD SortedPriors(const Priors& given, const TimedFishery& fishery) {
    for (const Prior<>& prior : given) blame("priors." + prior.name(), [&] { add(prior, fishery); });
  }

  [[nodiscard]] const Prior<>* on(const std::string& name) const {
    const auto found = std::find_if(parameters.begin(), parameters.end(),
                                    [&](const Prior<>& p) { return fold(p.name()) == fold(name); });
    return found == parameters.end() ? nullptr : &*found;
  }

  static Lognormal lognormal(const Prior<>& prior) {
    if (const auto* form = std::get_if<Lognormal>(&prior.distribution().choice())) return *form;
    throw SettingError("priors." + prior.name(),
                       {"this takes a lognormal prior", "give it as lognormal, lognormal-cv or range"});
  }

 private:
  void add(const Prior<>& prior, const TimedFishery& fishery) {
    const std::string name = fold(prior.name());
    if (name == "f_over_fmsy") return static_cast<void>(fishing = lognormal(prior));
    const std::size_t cut = name.rfind('_');
    const std::vector<std::string> kinds = words_of(text(spelling(Ratio{}), " state"));
    const auto kind = std::find(kinds.begin(), kinds.end(), name.substr(0, cut));
    if (cut == std::string::npos || kind == kinds.end() || name.size() > cut + 7 ||
        name.find_first_not_of("0123456789", cut + 1) != std::string::npos || cut + 1 == name.size())
      return parameters.push_back(prior);
    const auto year = static_cast<int>(require_within(std::stoi(name.substr(cut + 1)), fishery.first_year(),
                                                      fishery.last_year(), "its year"));
    if (*kind == "f_over_fmsy" && fishery.yearly_catches()[year - fishery.first_year()] == 0)
      throw InputError("nothing was caught in that year", "leave it out");
    if (*kind != "state")
      return known.push_back({static_cast<Ratio>(kind - kinds.begin()), year, lognormal(prior)});
    // A state is log(B/K) in a year with an index, and otherwise the standardized process error.
    const auto* normal = std::get_if<Normal>(&prior.distribution().choice());
    const auto has_year = [&](const TimedIndex& index) {
      return std::any_of(index.observations.begin(), index.observations.end(),
                         [&](const Observation& o) { return o.time == year; });
    };
    if (normal == nullptr)
      throw InputError("this takes a normal prior", text("give one, or `priors.depletion_", year, '`'));
    if (std::none_of(fishery.indices().begin(), fishery.indices().end(), has_year))
      return deviates.push_back({year, *normal});
    known.push_back({Ratio::depletion, year, {std::exp(normal->mean), normal->sd}});
  }
};

/// Priors on status, as a policy for the `Posterior` of a standard model without process error.
class StatusPriors {
 public:
  StatusPriors(const TimedFishery& fishery, const SortedPriors& given, double shape)
      : known_(given.known),
        catches_(fishery.yearly_catches()),
        first_year_(fishery.first_year()),
        shape_(shape) {
    if (given.fishing)
      for (const KnownStatus& share : shares_of_fishing(fishery, *given.fishing)) known_.push_back(share);
    std::stable_sort(known_.begin(), known_.end(),
                     [](const auto& a, const auto& b) { return a.year < b.year; });
  }

  void bind(Claims& claims) {
    const auto place = [&](const char* name) {
      return claims.parameters().contains(name) ? claims.parameters().index(name) : -1;
    };
    start_at_ = place("initial_depletion");
    shape_at_ = place("shape");
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const View<Scalar>& theta) const {
    using std::log;
    const Scalar shape = shape_at_ < 0 ? Scalar(shape_) : theta[shape_at_];
    Scalar p = start_at_ < 0 ? Scalar(1.0) : theta[start_at_];
    Scalar sum(0.0);
    Index t = 0;
    for (const KnownStatus& k : known_) {
      for (; t < k.year - first_year_; ++t)
        p = above_zero<Scalar>(p + theta[1] * relative_surplus(p, shape) - catches_[t] / theta[0]);
      Scalar ratio = log(p);
      if (k.of == Ratio::b_over_bmsy) ratio -= log_peak(shape);
      if (k.of == Ratio::f_over_fmsy) ratio = log(Scalar(catches_[t] * shape / (p * theta[0] * theta[1])));
      sum -= 0.5 * square<Scalar>((ratio - std::log(k.prior.median)) / k.prior.sd_log);
    }
    return sum;
  }

 private:
  std::vector<KnownStatus> known_;
  Array<double> catches_;
  int first_year_;
  double shape_;
  Index start_at_ = -1, shape_at_ = -1;
};

/// With each index at its time of year, freed of its creep, and split where its catchability changes.
SHOAL_COLD inline TimedFishery adjusted(TimedFishery fishery, const Settings& settings) {
  for (const auto& entry : settings.index_time)
    fishery = blame("index_time." + entry.first,
                    [&] { return fishery.with_index_later(entry.first, entry.second); });
  if (settings.creep.empty() && settings.blocks.empty()) return fishery;
  std::vector<TimedIndex> indices = fishery.indices();
  std::vector<std::string> names;
  for (const TimedIndex& index : indices) names.push_back(index.name);
  for (const auto& entry : settings.creep)
    blame("creep." + entry.first, [&] {
      require_within(entry.second, -0.2, 0.2, "the yearly change, as a share,");
      std::vector<Observation>& list = indices[position_of(names, entry.first, "index")].observations;
      for (Observation& o : list) o.value *= std::pow(1 + entry.second, list.back().time - o.time);
    });
  for (const auto& entry : settings.blocks)
    blame("blocks." + entry.first, [&] {
      const Index j = position_of(names, entry.first, "index");
      std::vector<double> years = entry.second;
      std::sort(years.rbegin(), years.rend());
      for (const double year : years) {
        std::vector<Observation>& list = indices[j].observations;
        const auto cut =
            std::find_if(list.begin(), list.end(), [&](const Observation& o) { return o.time >= year; });
        if (cut - list.begin() < 3 || list.end() - cut < 3)
          throw InputError(text("a change in ", year, " leaves a block with under three values"),
                           "choose another year");
        TimedIndex later{text(names[j], '_', year), {cut, list.end()}};
        list.erase(cut, list.end());
        indices.push_back(std::move(later));
      }
    });
  return {fishery.catches(), std::move(indices), fishery.effort(), fishery.warnings()};
}

}  // namespace shoal::production::detail
