#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/scratch.hpp>
#include <shoal/depletion/policies.hpp>

namespace shoal::depletion {

/// A catchability as a parameter: on the ridge with abundance, and refused if it runs off to zero.
inline Parameter catchability_parameter(std::string name, double initial) {
  return Parameter::positive(std::move(name), initial).on_ridge(1).must_be_bounded(detail::abundance_advice);
}

/// C = q E N, with a q for each gear: the parameters q_SED, q_NSED, ...
template <int Gears = Dynamic>
class PerGear {
 public:
  /// All gears share the one parameter q. This is `SingleCatchability`, chosen at run time.
  static PerGear shared() {
    PerGear policy;
    policy.shared_ = true;
    return policy;
  }

  [[nodiscard]] std::string parameter_of(const std::string& gear) const {
    return shared_ ? "q" : "q_" + gear;
  }

  void declare(Parameters& parameters, const Season& season, const Guess& guess) const {
    const auto& gears = season.gears();
    if (Gears != Dynamic && detail::count(gears) != Gears)
      throw InputError(
          detail::text("the model is for ", Gears, " gear(s), and the season has ", detail::join(gears)),
          "use PerGear<Dynamic>", {season.source().file});
    parameters.add(catchability_parameter(parameter_of(gears[0]),
                                          shared_ ? guess.catchability : guess.gear_catchability[0]));
    for (Index g = 1; g < detail::count(gears) && !shared_; ++g)
      parameters.add(catchability_parameter(parameter_of(gears[g]), guess.gear_catchability[g])
                         .must_be_bounded("the total catch does not tell the gears apart, so fit each gear "
                                          "to its own catch (`each_gear`), or give this one a prior"));
  }

  template <class Scalar>
  void expected_catch(const View<Scalar>& q, const Fishing& fishing, const View<Scalar>& abundance,
                      Span<Scalar> result) const {
    result = q[index(fishing)] * fishing.effort.cast<Scalar>() * abundance;
  }

  void adjoint(View<double> q, const Fishing& fishing, View<double> abundance, View<double> d_result,
               Span<double> d_q, Span<double> d_abundance) const {
    d_q[index(fishing)] += (d_result * fishing.effort * abundance).sum();
    d_abundance = q[index(fishing)] * d_result * fishing.effort;
  }

 private:
  [[nodiscard]] Index index(const Fishing& fishing) const { return shared_ ? 0 : fishing.gear; }

  bool shared_ = false;
};

/// C = q E N, with the one parameter q for all gears.
struct SingleCatchability : PerGear<> {
  SingleCatchability() : PerGear(shared()) {}
};

struct Exponents {
  /// Alpha: below 1, vessels get in each other's way.
  Setting effort = 1.0;
  /// Beta: below 1, catch rates fall more slowly than the stock (hyperstability).
  Setting abundance = 1.0;
  /// E0 and N0. By default, the mean effort of a gear that fishes, and twice the season's catch.
  std::optional<double> reference_effort{};
  std::optional<double> reference_abundance{};
  /// Gives each gear its own: the parameters alpha_GEAR and beta_GEAR, and by default its own E0.
  bool by_gear = false;
  /// Alpha and beta of the gears that differ from the above. Any entry implies `by_gear`.
  std::map<std::string, std::pair<Setting, Setting>> gears{};
};

/// Another catchability policy times (E/E0)^(alpha-1) (N/N0)^(beta-1). That is k E^alpha N^beta, written
/// so that q keeps its unit and meaning, and a survey prior on it still applies. With E0 = N0 = 1, q is k.
template <class Linear = PerGear<>>
class PowerLaw {
 public:
  PowerLaw(Linear linear, const Exponents& exponents) : linear_(std::move(linear)), given_(exponents) {
    detail::require_positive(exponents.reference_effort.value_or(1), "the reference effort");
    detail::require_positive(exponents.reference_abundance.value_or(1), "the reference abundance");
  }

  [[nodiscard]] std::string parameter_of(const std::string& gear) const {
    return detail::parameter_of(linear_, gear);
  }
  /// To abundance, which saves the robust kernel most of its logarithms.
  [[nodiscard]] bool is_proportional() const {
    return std::is_same_v<Linear, PerGear<>> &&
           std::all_of(curves_.begin(), curves_.end(),
                       [](const Curve& c) { return !c.beta.is_estimated() && c.beta.value() == 1; });
  }
  [[nodiscard]] double reference_effort() const {
    return curves_.empty() ? given_.reference_effort.value_or(0) : curves_.front().effort;
  }
  [[nodiscard]] double reference_abundance() const { return given_.reference_abundance.value_or(abundance_); }

  /// The factor from a gear's q to the k of k E^alpha N^beta.
  [[nodiscard]] double k_over_q(View<double> theta, Index gear) const {
    const Curve& curve = curve_of(gear);
    return std::pow(curve.effort, 1 - curve.alpha(theta)) * std::pow(abundance_, 1 - curve.beta(theta));
  }

  void declare(Parameters& parameters, const Season& season, Guess guess) {
    const bool by_gear = given_.by_gear || !given_.gears.empty();
    const Index gears = detail::count(season.gears());
    abundance_ = given_.reference_abundance.value_or(guess.abundance);
    curves_.assign(by_gear ? gears : 1, {given_.effort, given_.abundance});
    for (const auto& [gear, own] : given_.gears) curves_[season.gear_index(gear)] = {own.first, own.second};
    for (Index g = 0; g < gears; ++g) {
      double effort = 0;
      Index steps = 0;
      for (Index other = by_gear ? g : 0; other < (by_gear ? g + 1 : gears); ++other) {
        effort += detail::column_of(season.effort(), other).sum();
        steps += season.steps_fished(other);
      }
      effort /= static_cast<double>(steps);
      Curve& curve = curves_[by_gear ? g : 0];
      curve.effort = given_.reference_effort.value_or(effort);
      const double factor = std::pow(effort / curve.effort, 1 - curve.alpha.value()) *
                            std::pow(guess.abundance / abundance_, 1 - curve.beta.value());
      guess.gear_catchability[g] *= factor;
      if (g == 0) guess.catchability *= factor;
    }

    const Index first = parameters.size();
    block_ = {0, parameters.declare(linear_, season, guess).size};
    for (Index g = 0; g < detail::count(curves_); ++g) {
      curves_[g].alpha.declare(parameters, first, by_gear ? "alpha_" + season.gears()[g] : "alpha");
      curves_[g].beta.declare(parameters, first, by_gear ? "beta_" + season.gears()[g] : "beta");
      if (g == 0 && curves_[g].beta.is_estimated()) parameters[parameters.size() - 1].bends_ridge = true;
    }
  }

  template <class Scalar>
  void expected_catch(const View<Scalar>& theta, const Fishing& fishing, const View<Scalar>& abundance,
                      Span<Scalar> result) const {
    linear_.expected_catch(block_(theta), fishing, abundance, result);
    if (!curve_of(fishing.gear).is_linear()) result *= log_factor(theta, fishing, abundance).exp();
  }

  template <class L = Linear, class = detail::CatchAdjointOf<L>>
  void adjoint(View<double> theta, const Fishing& fishing, View<double> abundance, View<double> d_result,
               Span<double> d_theta, Span<double> d_abundance) const {
    const Curve& curve = curve_of(fishing.gear);
    if (curve.is_linear()) {
      linear_.adjoint(block_(theta), fishing, abundance, d_result, block_(d_theta), d_abundance);
      return;
    }
    Scratch<double> d_linear(abundance.size());
    Scratch<double> d_log(abundance.size());
    d_linear.span() = d_result * log_factor(theta, fishing, abundance).exp();
    linear_.adjoint(block_(theta), fishing, abundance, d_linear.view(), block_(d_theta), d_abundance);
    linear_.expected_catch(block_(theta), fishing, abundance, d_log.span());
    d_log.span() *= d_linear.view();
    d_abundance += (curve.beta(theta) - 1) * d_log.view() / abundance;
    curve.alpha.add_gradient(d_theta, (d_log.view() * (fishing.effort / curve.effort).log()).sum());
    curve.beta.add_gradient(d_theta, (d_log.view() * (abundance / abundance_).log()).sum());
  }

 private:
  struct Curve {
    Setting alpha;
    Setting beta;
    double effort = 0;

    [[nodiscard]] bool is_linear() const {
      return !alpha.is_estimated() && !beta.is_estimated() && alpha.value() == 1 && beta.value() == 1;
    }
  };

  [[nodiscard]] const Curve& curve_of(Index gear) const { return curves_[curves_.size() > 1 ? gear : 0]; }

  template <class Scalar>
  [[nodiscard]] auto log_factor(const View<Scalar>& theta, const Fishing& fishing,
                                const View<Scalar>& abundance) const {
    const Curve& curve = curve_of(fishing.gear);
    return Scalar(curve.alpha(theta) - 1.0) * (fishing.effort / curve.effort).log().template cast<Scalar>() +
           Scalar(curve.beta(theta) - 1.0) * (abundance / Scalar(abundance_)).log();
  }

  Linear linear_;
  Block block_;
  Exponents given_;
  std::vector<Curve> curves_;
  double abundance_ = 0;
};

}  // namespace shoal::depletion
