#pragma once

// The catalog's depletion models, which are the library's own. The simulated seasons count in millions of
// animals.

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/depletion/robust/posterior.hpp>
#include <shoal/io/season.hpp>
#include <shoal/mcmc/any_target.hpp>
#include <shoal/targets/data.hpp>

namespace shoal::targets::detail {
using namespace shoal::detail;

template <std::size_t Days>
depletion::Season season_of(const std::array<double, Days>& catches, const std::array<double, Days>& effort) {
  return {1, {catches.begin(), catches.end()}, {effort.begin(), effort.end()}};
}

inline mcmc::AnyTarget published(const depletion::Season& season, const depletion::Pulses<>& pulses,
                                 double mortality, const Priors& priors) {
  const depletion::Model model(season, pulses, depletion::FixedMortality(mortality), depletion::PerGear<>());
  return mcmc::AnyTarget(depletion::posterior(model, priors));
}

inline mcmc::AnyTarget leslie(const std::filesystem::path& /*file*/) {
  return published(season_of(leslie_catches, leslie_effort), {1}, 0.0133, {{"q_all", Normal{1e-3, 5e-4}}});
}

inline mcmc::AnyTarget squid_pulses(const std::filesystem::path& /*file*/) {
  return published(season_of(pulses_catches, pulses_effort), {1, 16, 31, 46, 61, 76, 91}, 0.0133,
                   {{"q_all", Normal{1e-3, 5e-4}}});
}

// The priors of the real seasons are illustrative.

inline mcmc::AnyTarget squid_1990(const std::filesystem::path& file) {
  return published(io::read_season(file),
                   {Date{1990, 1, 31}, Date{1990, 3, 8}, Date{1990, 4, 5}, Date{1990, 5, 8}}, 0.0133,
                   {{"q_all", Normal{5e-4, 2.5e-4}}});
}

inline mcmc::AnyTarget hake_2006(const std::filesystem::path& file) {
  return published(io::read_season(file), {1}, 0.007,
                   {{"q_industrial", Lognormal{3e-4, 0.5}}, {"q_artisanal", Lognormal{5e-5, 0.5}}});
}

/// The robust posterior in a fixed number of reals, so that any kernel can take it. Its parameters come
/// first, with the final numbers in place of the initial. Then each later day has a number for its pulse, and
/// each day one for its outlier. Such a switch is off below zero. Above, it is on, and a pulse has that size.
class Jumps {
 public:
  Jumps()
      : posterior_({season_of(jumps_catches, jumps_effort), {}, depletion::FixedMortality(mortality)},
                   {{"q_all", Lognormal{2e-3, 0.3}}}) {}

  [[nodiscard]] const depletion::RobustPosterior<depletion::RobustModel<>>& posterior() const {
    return posterior_;
  }

  double operator()(const Vector<double>& x) const {
    const auto& model = posterior_.model();
    Vector<double> values = Vector<double>::Zero(model.size());
    double sum = 0;
    for (Index i = 0; i < parameters; ++i) {
      values[i] = natural(i, x[i]);
      sum += i == share ? std::log(values[i] * (1 - values[i])) : x[i];
    }
    // Where a switch's number says nothing else, it is half-normal.
    for (Index i = parameters; i < x.size(); ++i) {
      const bool is_pulse = i < parameters + days - 1;
      values[i + 2] = x[i] < 0 ? 0 : (is_pulse ? x[i] : 1);
      if (x[i] < 0 || !is_pulse) sum += std::log(2.0) - half_log_two_pi - x[i] * x[i] / 2;
    }
    const double half = std::exp(-mortality / 2);
    for (Index t = days - 1; t > 0; --t) {
      const double growth = 1 + values[model.pulse_block().first + t];
      values[0] = (values[0] / growth / half + jumps_catches[t - 1]) / half;
      sum -= std::log(growth);
    }
    return sum + posterior_(values);
  }

  [[nodiscard]] Vector<double> initial() const {
    Vector<double> values = Vector<double>::Constant(parameters + 2 * days - 1, -0.8);
    for (Index i = 0; i < parameters; ++i) values[i] = posterior_.parameters()[i].initial;
    values[0] = 1'000;
    values[1] = 2e-3;
    return from_natural(values);
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> list = posterior_.parameters().names();
    list[0] = "final_n";
    for (Index t = 2; t <= days; ++t) list.push_back(text("pulse_", t));
    for (Index t = 1; t <= days; ++t) list.push_back(text("outlier_", t));
    return list;
  }

  static void to_natural(View<double> x, Span<double> values) {
    for (Index i = 0; i < x.size(); ++i) values[i] = natural(i, x[i]);
  }
  [[nodiscard]] static Vector<double> from_natural(const Vector<double>& values) {
    Vector<double> x = values;
    for (Index i = 0; i < parameters; ++i) x[i] = std::log(i == share ? x[i] / (1 - x[i]) : x[i]);
    return x;
  }

 private:
  static constexpr double mortality = 0.0133;
  /// All parameters are positive, but for one share.
  static constexpr Index parameters = 6, share = 4, days = jumps_catches.size();

  static double natural(Index i, double x) {
    return i >= parameters ? x : (i == share ? 1 / (1 + std::exp(-x)) : std::exp(x));
  }

  depletion::RobustPosterior<depletion::RobustModel<>> posterior_;
};

}  // namespace shoal::targets::detail
