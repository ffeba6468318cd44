#pragma once

#include <utility>
#include <variant>

#include <shoal/production/model.hpp>

namespace shoal::production {

/// One of the library's processes, chosen at run time.
class AnyProcess {
 public:
  explicit AnyProcess(std::variant<Deterministic, ProcessError> choice = {}) : choice_(std::move(choice)) {}

  void declare(Parameters& parameters, const Fishery& fishery) {
    std::visit([&](auto& p) { p.declare(parameters, fishery); }, choice_);
  }
  template <class Scalar>
  [[nodiscard]] Scalar realize(const View<Scalar>& theta, Index step, const Scalar& expected,
                               Scalar& misfit) const {
    return std::visit([&](const auto& p) { return p.realize(theta, step, expected, misfit); }, choice_);
  }
  [[nodiscard]] double sd(View<double> theta) const {
    return std::visit([&](const auto& p) { return p.sd(theta); }, choice_);
  }
  void match(View<double> path, Span<double> theta) const {
    std::visit([&](const auto& p) { p.match(path, theta); }, choice_);
  }
  [[nodiscard]] double adjoint(View<double> theta, Index step, double expected, double value, double d_value,
                               Span<double> d_theta) const {
    return std::visit(
        [&](const auto& p) { return p.adjoint(theta, step, expected, value, d_value, d_theta); }, choice_);
  }

 private:
  std::variant<Deterministic, ProcessError> choice_;
};

/// One of the library's index likelihoods, chosen at run time.
class AnyErrors {
 public:
  explicit AnyErrors(std::variant<ProfileErrors, EstimatedErrors> choice = {}) : choice_(choice) {}

  void declare(Parameters& parameters, const Fishery& fishery) {
    std::visit([&](auto& e) { e.declare(parameters, fishery); }, choice_);
  }
  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, Index number,
                                               const IndexSeries& index, const View<Scalar>& ratios,
                                               const Scalar& violation) const {
    return std::visit(
        [&](const auto& e) { return e.negative_log_likelihood(theta, number, index, ratios, violation); },
        choice_);
  }
  [[nodiscard]] Calibration calibration(View<double> theta, Index number, const IndexSeries& index,
                                        View<double> ratios) const {
    return std::visit([&](const auto& e) { return e.calibration(theta, number, index, ratios); }, choice_);
  }
  void match(Index number, View<double> ratios, Span<double> theta) const {
    std::visit([&](const auto& e) { e.match(number, ratios, theta); }, choice_);
  }
  [[nodiscard]] double adjoint(View<double> theta, Index number, const IndexSeries& index,
                               Span<double> ratios, double violation, Span<double> d_theta,
                               double& d_violation) const {
    return std::visit(
        [&](const auto& e) {
          return e.adjoint(theta, number, index, ratios, violation, d_theta, d_violation);
        },
        choice_);
  }

 private:
  std::variant<ProfileErrors, EstimatedErrors> choice_;
};

/// Every model that the library's own policies make, as one type.
using AnyModel = Model<PellaTomlinson, AnyProcess, AnyErrors>;

}  // namespace shoal::production
