#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <shoal/depletion/count_likelihoods.hpp>
#include <shoal/depletion/gaussian_likelihoods.hpp>
#include <shoal/depletion/student_gamma_likelihoods.hpp>

namespace shoal::depletion {

/// One of the library's likelihoods, chosen at run time.
class AnyLikelihood {
 public:
  using Choice = std::variant<ProfileLognormal, ProfileNormal, LognormalErrors, NormalErrors, GammaErrors,
                              PoissonCounts, NegativeBinomialCounts, StudentErrors, Ar1Errors>;

  explicit AnyLikelihood(Choice choice = {}, bool each_gear = false)
      : choice_(choice), each_gear_(each_gear) {}

  static std::vector<std::string> names() {
    return {"profile-lognormal", "profile-normal",    "lognormal", "normal", "gamma",
            "poisson",           "negative-binomial", "student",   "ar1"};
  }

  static AnyLikelihood named(std::string_view name, bool each_gear = false) {
    const std::vector<Choice> choices{ProfileLognormal{},       ProfileNormal{}, LognormalErrors{},
                                      NormalErrors{},           GammaErrors{},   PoissonCounts{},
                                      NegativeBinomialCounts{}, StudentErrors{}, Ar1Errors{}};
    return AnyLikelihood(choices[detail::position_of(names(), name, "likelihood")], each_gear);
  }

  [[nodiscard]] AnyLikelihood with_each_gear(bool each_gear) const {
    return AnyLikelihood(choice_, each_gear);
  }

  [[nodiscard]] bool each_gear() const { return each_gear_; }
  [[nodiscard]] bool uses_zero_catches() const {
    return std::visit([](const auto& l) { return detail::uses_zero_catches(l); }, choice_);
  }

  void declare(Parameters& parameters, const Observations& data) const {
    std::visit([&](const auto& l) { l.declare(parameters, data); }, choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations& data,
                                               const View<Scalar>& expected) const {
    return std::visit([&](const auto& l) { return l.negative_log_likelihood(theta, data, expected); },
                      choice_);
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> d_theta, Span<double> d_expected) const {
    return std::visit([&](const auto& l) { return l.adjoint(theta, data, expected, d_theta, d_expected); },
                      choice_);
  }

  [[nodiscard]] Array<double> residuals(View<double> theta, const Observations& data,
                                        View<double> expected) const {
    return std::visit([&](const auto& l) { return detail::residuals(l, theta, data, expected); }, choice_);
  }

  [[nodiscard]] double aic_term(View<double> theta, const Observations& data, View<double> expected) const {
    return std::visit([&](const auto& l) { return detail::aic_term(l, theta, data, expected); }, choice_);
  }

 private:
  Choice choice_;
  bool each_gear_;
};

}  // namespace shoal::depletion
