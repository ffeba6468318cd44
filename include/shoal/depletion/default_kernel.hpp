#pragma once

#include <shoal/mcmc/any_kernel.hpp>

namespace shoal::depletion {

/// The kernel that measures best on a model of this size: `mcmc::sample(posterior, default_kernel(model))`.
template <class Model>
mcmc::AnyKernel default_kernel(const Model& model) {
  return mcmc::AnyKernel::named(model.parameters().size() <= 12 ? "independence" : "nuts");
}

}  // namespace shoal::depletion
