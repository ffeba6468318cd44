#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>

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
                                          "to its own catch, or give this one a prior"));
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
};

/// Another catchability policy times (E/E0)^(alpha-1) (N/N0)^(beta-1). That is k E^alpha N^beta, written
/// so that q keeps its unit and meaning, and a survey prior on it still applies. With E0 = N0 = 1, q is k.
template <class Linear = PerGear<>>
class PowerLaw {
 public:
  PowerLaw(Linear linear, Exponents exponents)
      : linear_(std::move(linear)),
        alpha_(exponents.effort),
        beta_(exponents.abundance),
        effort_(exponents.reference_effort.value_or(0)),
        abundance_(exponents.reference_abundance.value_or(0)) {
    detail::require_positive(exponents.reference_effort.value_or(1), "the reference effort");
    detail::require_positive(exponents.reference_abundance.value_or(1), "the reference abundance");
  }

  [[nodiscard]] std::string parameter_of(const std::string& gear) const {
    return detail::parameter_of(linear_, gear);
  }
  [[nodiscard]] double reference_effort() const { return effort_; }
  [[nodiscard]] double reference_abundance() const { return abundance_; }

  /// The factor from q to the k of k E^alpha N^beta.
  [[nodiscard]] double k_over_q(View<double> theta) const {
    return std::pow(effort_, 1 - alpha_(theta)) * std::pow(abundance_, 1 - beta_(theta));
  }

  void declare(Parameters& parameters, const Season& season, Guess guess) {
    const double typical_effort =
        season.effort().sum() / static_cast<double>((season.effort().array() > 0).count());
    if (effort_ == 0) effort_ = typical_effort;
    if (abundance_ == 0) abundance_ = guess.abundance;
    const double factor = std::pow(typical_effort / effort_, 1 - alpha_.value()) *
                          std::pow(guess.abundance / abundance_, 1 - beta_.value());
    guess.catchability *= factor;
    guess.gear_catchability *= factor;
    const Index first = parameters.size();
    block_ = {0, parameters.declare(linear_, season, guess).size};
    alpha_.declare(parameters, first, "alpha");
    beta_.declare(parameters, first, "beta");
  }

  template <class Scalar>
  void expected_catch(const View<Scalar>& theta, const Fishing& fishing, const View<Scalar>& abundance,
                      Span<Scalar> result) const {
    linear_.expected_catch(block_(theta), fishing, abundance, result);
    if (!is_linear()) result *= log_factor(theta, fishing, abundance).exp();
  }

  template <class L = Linear, class = detail::CatchAdjointOf<L>>
  void adjoint(View<double> theta, const Fishing& fishing, View<double> abundance, View<double> d_result,
               Span<double> d_theta, Span<double> d_abundance) const {
    if (is_linear()) {
      linear_.adjoint(block_(theta), fishing, abundance, d_result, block_(d_theta), d_abundance);
      return;
    }
    Scratch<double> d_linear(abundance.size());
    Scratch<double> d_log(abundance.size());
    d_linear.span() = d_result * log_factor(theta, fishing, abundance).exp();
    linear_.adjoint(block_(theta), fishing, abundance, d_linear.view(), block_(d_theta), d_abundance);
    linear_.expected_catch(block_(theta), fishing, abundance, d_log.span());
    d_log.span() *= d_linear.view();
    d_abundance += (beta_(theta) - 1) * d_log.view() / abundance;
    alpha_.add_gradient(d_theta, (d_log.view() * (fishing.effort / effort_).log()).sum());
    beta_.add_gradient(d_theta, (d_log.view() * (abundance / abundance_).log()).sum());
  }

 private:
  [[nodiscard]] bool is_linear() const {
    return !alpha_.is_estimated() && !beta_.is_estimated() && alpha_.value() == 1 && beta_.value() == 1;
  }

  template <class Scalar>
  [[nodiscard]] auto log_factor(const View<Scalar>& theta, const Fishing& fishing,
                                const View<Scalar>& abundance) const {
    return Scalar(alpha_(theta) - 1.0) * (fishing.effort / effort_).log().template cast<Scalar>() +
           Scalar(beta_(theta) - 1.0) * (abundance / Scalar(abundance_)).log();
  }

  Linear linear_;
  Block block_;
  Setting alpha_;
  Setting beta_;
  double effort_;
  double abundance_;
};

}  // namespace shoal::depletion
