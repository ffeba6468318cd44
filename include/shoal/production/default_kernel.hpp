#pragma once

#include <shoal/mcmc/any_kernel.hpp>

namespace shoal::production {

/// The kernel that measures most reliable on a model of this size.
template <class Model>
mcmc::AnyKernel default_kernel(const Model& model) {
  return mcmc::AnyKernel::named(model.parameters().size() <= 10 ? "demcz" : "nuts");
}

}  // namespace shoal::production
