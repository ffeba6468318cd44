#pragma once

#include <algorithm>

#include <shoal/depletion/robust/kernel.hpp>
#include <shoal/depletion/robust/mean_weight.hpp>
#include <shoal/depletion/robust/signs.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/mcmc/sample.hpp>

namespace shoal::depletion {

/// `inference::fit` for the robust model. It has no optimum, since its dimension is not fixed.
template <class Model>
inference::Fit fit(const RobustPosterior<Model>& posterior, const inference::Settings& settings = {}) {
  mcmc::Options usual;
  usual.draws = 2'000;
  usual.thinning =
      std::clamp<Index>(10'000 / std::max<Index>(1, settings.draws.value_or(usual.draws)), 1, 20);
  usual.target_ess = 2'000;
  // The final numbers are what advice rests on.
  if (!settings.ess) usual.target_column = posterior.parameters().size();
  usual.max_draws = 25'000;
  inference::Fit result;
  result.sampler = "reversible-jump";
  if (!inference::detail::may_sample(result, [&] { posterior.check(); })) return result;
  inference::detail::keep_draws(result, mcmc::sample(posterior, RobustKernel<Model>{}, settings.apply(usual)),
                                inference::Sampler::reversible_jump);
  inference::detail::judge_draws(result, &posterior.parameters(),
                                 inference::detail::implausible_of(posterior));
  return result;
}

}  // namespace shoal::depletion
