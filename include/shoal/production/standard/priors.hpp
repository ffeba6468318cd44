#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/production/chain.hpp>

// The default priors of the standard assessments that tie two parameters.

namespace shoal::detail {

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

/// Ties that leave the optimum alone.
struct PosteriorTies : Ties {
  using Ties::Ties;
  static constexpr bool in_objective = false;
};

/// A stock that is worth assessing has had catches near its MSY, whatever its size (Martell and Froese 2013).
/// Without this, a flat index is read as a large stock that the fishery never touched. `msy` is that at
/// `theta`, which begins with K and r.
inline Tie yield_tie(double largest_catch, const Vector<double>& theta, double msy) {
  return {0, 1, 1, {std::log(0.8 * largest_catch * theta[0] * theta[1] / msy), 0.6}};
}

inline Tie yield_tie(const production::ChainModel& model) {
  const Vector<double> theta = model.parameters().initial();
  return yield_tie(model.largest_catch(), theta, model.reference_points(view(theta)).msy);
}

/// Those of a chain's optimum. As published, each observation error over its process error is about 1.
inline std::vector<Tie> ties_of(const production::ChainModel& model) {
  if (!model.options().continuous) return {};
  if (model.options().steadied) return {yield_tie(model)};
  std::vector<Tie> ties;
  const Parameters& parameters = model.parameters();
  for (Index i = 0; i < parameters.size(); ++i)
    if (const std::string& name = parameters[i].name; name == "catch_sd" || name.rfind("extra_sd", 0) == 0)
      ties.push_back({i, parameters.index(name == "catch_sd" ? "f_sd" : "process_sd"), -1, {0, 2}});
  return ties;
}

}  // namespace shoal::detail
