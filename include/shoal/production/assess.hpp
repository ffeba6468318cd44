#pragma once

#include <shoal/production/any_model.hpp>
#include <shoal/production/assessment.hpp>

namespace shoal::production {

/// The sampled model that these settings ask for. The `plan` of an assessment says whether it kept to that.
template <class = void>
AnyModel standard_model(const Fishery& fishery, const Settings& settings);

/// The standard assessment. Bad input throws `InputError`; a fit that fails is in the verdict.
template <class = void>
Assessment assess(const Fishery& fishery, const Settings& settings = {});

/// The same with the continuous model, for data that a `Fishery` cannot hold. Yearly catches alone get the
/// state-space model by default.
template <class = void>
Assessment assess_continuous(const TimedFishery& fishery, const Settings& settings = {});

}  // namespace shoal::production

#ifndef SHOAL_COMPILED
#include <shoal/production/assess-inl.hpp>
#endif
