#pragma once

#include <shoal/mcmc/any_kernel.hpp>

namespace shoal::production {

/// The kernel that measures best on the hardest models of this size: `mcmc::sample(posterior,
/// default_kernel(model))`.
template <class Model>
mcmc::AnyKernel default_kernel(const Model& model) {
  return mcmc::AnyKernel::named(model.parameters().size() <= 10 ? "demcz" : "nuts");
}

}  // namespace shoal::production
