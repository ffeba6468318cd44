#pragma once

#include <string_view>

#include <shoal/regression/fit.hpp>

namespace shoal::regression {

/// A linear model with crossed or nested random intercepts, such as y ~ year + area + (1|year:area), by REML.
SHOAL_INLINE Fit mixed_model(const Frame& frame, std::string_view formula);

}  // namespace shoal::regression

#ifndef SHOAL_COMPILED
#include <shoal/regression/mixed-inl.hpp>
#endif
