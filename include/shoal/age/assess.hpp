#pragma once

#include <shoal/age/assessment.hpp>

namespace shoal::age {

/// The standard assessment. Bad input throws `InputError`; a fit that fails is in the verdict.
template <class = void>
Assessment assess(const Data& data, const Settings& settings);

}  // namespace shoal::age

#ifndef SHOAL_COMPILED
#include <shoal/age/assess-inl.hpp>
#endif
