#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include <shoal/custom/reals.hpp>

namespace shoal::custom {

/// The distribution of data or of random effects. It gives their density (core/densities.hpp), their
/// simulation and their residuals.
struct Law {
  enum class Form : std::uint8_t {
    normal,
    ar1,
    lognormal,
    gamma,
    poisson,
    binomial,
    negative_binomial,
    multinomial,
    dirichlet_multinomial
  };

  Form form;
  std::array<Operand, 3> arguments;
};

inline Law normal(Operand mean, Operand sd) { return {Law::Form::normal, {std::move(mean), std::move(sd)}}; }
/// A series in which each value has this sd, and neighbors the correlation rho.
inline Law ar1(Operand mean, const Real& rho, const Real& sd) {
  return {Law::Form::ar1, {std::move(mean), sd, rho}};
}
inline Law lognormal(Operand median, Operand sd_log) {
  return {Law::Form::lognormal, {std::move(median), std::move(sd_log)}};
}
inline Law gamma(Operand mean, Operand cv) { return {Law::Form::gamma, {std::move(mean), std::move(cv)}}; }
inline Law poisson(Operand mean) { return {Law::Form::poisson, {std::move(mean)}}; }
/// The trials are data.
inline Law binomial(Operand trials, Operand chance) {
  return {Law::Form::binomial, {std::move(trials), std::move(chance)}};
}
/// Its variance is mean + mean² / size.
inline Law negative_binomial(Operand mean, Operand size) {
  return {Law::Form::negative_binomial, {std::move(mean), std::move(size)}};
}
/// For one sample, counted by class. The shares are scaled to add up to one.
inline Law multinomial(Operand shares) { return {Law::Form::multinomial, {std::move(shares)}}; }
inline Law dirichlet_multinomial(Operand shares, const Real& concentration) {
  return {Law::Form::dirichlet_multinomial, {std::move(shares), concentration}};
}

}  // namespace shoal::custom
