#pragma once

#include <string>
#include <string_view>

#include <shoal/regression/fit.hpp>
#include <shoal/regression/formula.hpp>

namespace shoal::regression {

/// A generalized linear model, by iteratively reweighted least squares. Terms s(x) make it additive: their
/// smoothness is chosen by GCV, or for the binomial by UBRE. A binomial response is a proportion, of as
/// many trials as the column `weights` says.
SHOAL_INLINE Fit glm(const Frame& frame, std::string_view formula, Family family = Family::gaussian,
                     const std::string& weights = {});

/// The same for catches with zeros among them, with this power of the variance, between 1 and 2.
/// `Family::tweedie` estimates it by maximum likelihood.
SHOAL_INLINE Fit tweedie_glm(const Frame& frame, std::string_view formula, double power,
                             const std::string& weights = {});

}  // namespace shoal::regression

#ifndef SHOAL_COMPILED
#include <shoal/regression/glm-inl.hpp>
#endif
