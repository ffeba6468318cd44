// Optimizers, samplers and `fit`, for shoal::compiled.

#include <shoal/core/dense-inl.hpp>
#include <shoal/core/special-inl.hpp>
#include <shoal/inference/estimate-inl.hpp>
#include <shoal/inference/fit-inl.hpp>
#include <shoal/inference/laplace-inl.hpp>
#include <shoal/inference/optimum-inl.hpp>
#include <shoal/mcmc/diagnostics-inl.hpp>
#include <shoal/mcmc/harness-inl.hpp>
#include <shoal/mcmc/invariance-inl.hpp>
#include <shoal/mcmc/metric-inl.hpp>
#include <shoal/mcmc/sample-inl.hpp>
#include <shoal/optimize/minimize-inl.hpp>
#include <shoal/optimize/profile-inl.hpp>

namespace shoal::detail {

template <int Bytes>
bool compiled_with_eigen_alignment() {
  return true;
}

template bool compiled_with_eigen_alignment<EIGEN_DEFAULT_ALIGN_BYTES>();

}  // namespace shoal::detail

namespace shoal::mcmc::detail {
template Matrix<double> geometric_mean_factor(Matrix<double>, Matrix<double>, const Vector<double>&);
}  // namespace shoal::mcmc::detail

namespace shoal::inference::detail {
template void add_draws(Fit&, const mcmc::AnyTarget&, const Settings&, const Habits&,
                        const std::vector<Vector<double>>&);
}  // namespace shoal::inference::detail
