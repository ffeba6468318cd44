#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/inference/plan.hpp>
#include <shoal/production/chain.hpp>
#include <shoal/production/standard/known.hpp>

// The default priors of the standard assessments that tie parameters together.

namespace shoal::production::detail {

/// A normal prior on the logarithm of first × second^power.
struct Tie {
  Index first, second;
  double power;
  Normal prior;

  [[nodiscard]] double at(const View<double>& theta) const {
    return std::log(theta[first]) + power * std::log(theta[second]);
  }
};

/// A policy for `Posterior`. Each tie gives way to a prior on its first parameter.
class Ties {
 public:
  explicit Ties(std::vector<Tie> ties = {}) : ties_(std::move(ties)) {}

  void bind(Claims& claims) {
    const auto is_claimed = [&](const Tie& tie) { return claims.has(claims.parameters()[tie.first].name); };
    ties_.erase(std::remove_if(ties_.begin(), ties_.end(), is_claimed), ties_.end());
  }

  [[nodiscard]] double log_density(const View<double>& theta) const {
    double sum = 0;
    for (const Tie& tie : ties_) sum += tie.prior.log_density(tie.at(theta));
    return sum;
  }

  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient, double weight) const {
    for (const Tie& tie : ties_) {
      const double pull = weight * (tie.prior.mean - tie.at(theta)) / square(tie.prior.sd);
      gradient[tie.first] += pull / theta[tie.first];
      gradient[tie.second] += tie.power * pull / theta[tie.second];
    }
    return log_density(theta);
  }

 private:
  std::vector<Tie> ties_;
};

/// A stock that is worth assessing has had catches near its MSY, whatever its size (Martell and Froese 2013).
/// Without this, a flat index is read as a large stock that the fishery never touched.
inline Tie yield_tie(const ChainModel& model) {
  const Vector<double> theta = model.parameters().initial();
  const double msy = model.reference_points(view(theta)).msy;
  return {0, 1, 1, {std::log(0.8 * model.largest_catch() * theta[0] * theta[1] / msy), 0.6}};
}

/// Those of a chain. As published, each observation error over its process error is about 1.
inline std::vector<Tie> ties_of(const ChainModel& model) {
  if (!model.options().continuous) return {};
  if (model.options().steadied) return {yield_tie(model)};
  std::vector<Tie> ties;
  const Parameters& parameters = model.parameters();
  for (Index i = 0; i < parameters.size(); ++i)
    if (const std::string& name = parameters[i].name; name == "catch_sd" || name.rfind("extra_sd", 0) == 0)
      ties.push_back({i, parameters.index(name == "catch_sd" ? "f_sd" : "process_sd"), -1, {0, 2}});
  return ties;
}

/// The priors on status, as a plan states them.
inline std::vector<inference::PriorInForce> status_in_force(const std::vector<KnownStatus>& known,
                                                            const std::optional<Lognormal>& fishing,
                                                            bool is_given) {
  using inference::Source;
  std::vector<inference::PriorInForce> list;
  for (const KnownStatus& k : known)
    list.push_back({text(choice_name(k.of), '_', k.year), k.prior, Source::given, true});
  if (fishing)
    list.push_back({"f_over_fmsy", *fishing, is_given ? Source::given : Source::usual, true,
                    "shared by the years with an index, by their catches"});
  return list;
}

/// All those of a chain.
inline std::vector<inference::PriorInForce> priors_in_force(const ChainModel& model,
                                                            const SortedPriors& given) {
  using inference::Source;
  const ChainOptions& options = model.options();
  const Parameters& parameters = model.parameters();
  std::vector<inference::PriorInForce> others =
      status_in_force(options.known, options.fishing, given.fishing.has_value());
  for (const auto& [year, prior] : options.deviates)
    others.push_back({text("state_", year), prior, Source::given, true});
  if (options.initial)
    others.push_back({"initial_depletion", *options.initial,
                      given.on("initial_depletion") != nullptr ? Source::given : Source::usual, true});
  for (const Tie& tie : ties_of(model))
    if (const std::string& first = parameters[tie.first].name; given.on(first) == nullptr)
      others.push_back({first + (tie.power > 0 ? " × " : " / ") + parameters[tie.second].name,
                        Lognormal{std::exp(tie.prior.mean), tie.prior.sd}, Source::usual, true,
                        tie.power > 0 ? "puts MSY near 0.8 of the largest catch" : ""});
  return inference::detail::priors_in_force(parameters, given.parameters, others);
}

}  // namespace shoal::production::detail
