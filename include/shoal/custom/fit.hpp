#pragma once

#include <shoal/core/densities.hpp>
#include <shoal/custom/result.hpp>
#include <shoal/mcmc/any_target.hpp>

namespace shoal::custom {

struct Settings : inference::Settings {
  /// Parameters or effects to hold at these values.
  Values fixed{};
  /// Descents after the first.
  int restarts = 3;
};

/// Finds the optimum, with the random effects integrated out by Laplace's approximation, and samples the
/// exact posterior. A mistake in the model throws `InputError`. A fit that fails does not throw: look at its
/// verdict.
SHOAL_INLINE Result fit(const Model& model, const Settings& settings = {});

/// The posterior of its parameters and effects together, for any sampler.
SHOAL_INLINE mcmc::AnyTarget target_of(const Model& model, const Values& fixed = {});

}  // namespace shoal::custom

#ifndef SHOAL_COMPILED
#include <shoal/custom/fit-inl.hpp>
#endif
