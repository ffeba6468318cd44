#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/history/chain.hpp>
#include <shoal/depletion/robust.hpp>

namespace shoal::depletion {

/// The verdict is on all chains: those of what is shared, and those of every season.
struct HistoryFit : inference::Findings {
  /// What the seasons share, and each unit, as if it had been fitted alone. Their draws go together, row by
  /// row.
  inference::Fit shared;
  std::vector<inference::Fit> units;
};

namespace detail {

/// Some columns and some switches of the draws.
SHOAL_COLD inline mcmc::Draws part_of(const mcmc::Draws& all, Block columns, Block switches,
                                      const std::vector<std::string>& names) {
  mcmc::Draws part;
  part.names.assign(names.begin(), names.begin() + columns.size);
  part.values.resize(all.size(), columns.size);
  std::copy_n(&all.values(0, columns.first), part.values.size(), part.values.data());
  part.chains = all.chains;
  part.thinning = all.thinning;
  part.acceptance = all.acceptance;
  part.summaries.assign(all.summaries.begin() + columns.first,
                        all.summaries.begin() + columns.first + columns.size);
  part.converged = all.converged;
  part.switch_names.assign(names.begin() + columns.size, names.end());
  part.switches.resize(switches.size > 0 ? all.size() : 0);
  for (Index i = 0; i < count(part.switches); ++i) {
    const std::vector<mcmc::Switch>& on = all.switches[i];
    for (auto s = std::partition_point(on.begin(), on.end(),
                                       [&](const auto& x) { return x.place < switches.first; });
         s != on.end() && s->place < switches.first + switches.size; ++s)
      part.switches[i].push_back({s->place - switches.first, s->value});
  }
  return part;
}

}  // namespace detail

/// `inference::fit` for several seasons together.
template <class Model>
HistoryFit fit(const History<Model>& history, const inference::Settings& settings = {}) {
  const std::vector<RobustPosterior<Model>>& posteriors = history.posteriors();
  const std::vector<std::string> shared = history.shared_names();
  if (shared.empty()) throw InputError("the seasons are not tied", "call `tie` with some policies");
  std::vector<std::string> names = shared;
  std::vector<std::string> switches;
  for (Index u = 0; u < detail::count(posteriors); ++u) {
    const std::vector<std::string> own = posteriors[u].names();
    for (Index i = 0; i < detail::count(own); ++i)
      if (i < posteriors[u].model().pulse_block().first)
        names.push_back(history.label(u) + '.' + own[i]);
      else
        switches.push_back(own[i] + " in " + history.label(u));
  }
  names.insert(names.end(), switches.begin(), switches.end());

  mcmc::Options usual;
  usual.draws = 1'000;
  // Chains go on until they converge. With `draws` they stop there, so they start twice as long.
  usual.thinning =
      settings.draws ? std::clamp<Index>(12'000 / std::max<Index>(1, *settings.draws), 1, 50) : 6;
  usual.target_ess = 400;
  usual.max_draws = 2'000;
  // Real seasons can trade q against many small pulses, which chains are slow to explore.
  usual.max_thinning = settings.max_draws ? 0 : 200;
  const mcmc::Options options = settings.apply(usual);
  const auto make = [&](Index number) -> std::unique_ptr<mcmc::detail::AnyChain> {
    return std::make_unique<detail::HistoryChain<Model>>(history, options, number);
  };
  const mcmc::Draws all = mcmc::detail::run_chains(make, names, detail::count(switches), options);

  HistoryFit result;
  const auto keep = [&](inference::Fit& fit, Block columns, Block on, const std::vector<std::string>& own) {
    inference::detail::keep_draws(fit, detail::part_of(all, columns, on, own),
                                  inference::Sampler::reversible_jump);
  };
  Block columns{0, detail::count(shared)};
  Block on;
  keep(result.shared, columns, on, shared);
  for (Warning warning : all.warnings) {
    if (const std::size_t other = warning.message.rfind("try another sampler"); other != std::string::npos)
      warning.message = warning.message.substr(0, other) + "let the seasons share less";
    result.shared.draws->warnings.push_back(std::move(warning));
  }
  result.shared.draws->evaluations = all.evaluations;
  result.shared.sampling_s = all.sampling_s;
  inference::detail::judge_draws(result.shared, nullptr, [](const Vector<double>&) { return std::string(); });
  result.absorb(result.shared);
  result.units.resize(posteriors.size());
  for (Index u = 0; u < detail::count(posteriors); ++u) {
    columns = {columns.first + columns.size, posteriors[u].model().pulse_block().first};
    on = {on.first + on.size, posteriors[u].switches()};
    keep(result.units[u], columns, on, posteriors[u].names());
    inference::detail::judge_draws(result.units[u], &posteriors[u].parameters(),
                                   inference::detail::implausible_of(posteriors[u]));
    result.absorb(result.units[u], history.label(u));
  }
  return result;
}

}  // namespace shoal::depletion
