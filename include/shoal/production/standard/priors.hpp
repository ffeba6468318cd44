#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/inference/plan.hpp>
#include <shoal/production/chain.hpp>
#include <shoal/production/process.hpp>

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

inline bool is_on_state(const Prior<>& prior) { return prior.name().rfind("state_", 0) == 0; }

/// Whether the posterior of a state-space model has its default priors for weak data. A user who gives a
/// prior on K has thought about the stock, and gets the usual model of Meyer and Millar (1999).
inline bool wants_steadying(const Priors& given) {
  return std::none_of(given.begin(), given.end(),
                      [](const Prior<>& prior) { return fold(prior.name()) == "k"; });
}

/// Those priors, as a plan states them.
inline std::vector<inference::PriorInForce> steadying_in_force() {
  return {{"process_sd", steadied_process},
          {"f_over_fmsy", usual_f_over_fmsy, inference::Source::usual, false,
           "shared by the years with an index, by their catches; a prior on K removes it"}};
}

/// Those priors as a policy for a sampled model, which leaves its optimum alone: `UsualFishing`, and
/// `steadied_process` in place of the usual prior.
class Steadying {
 public:
  static constexpr bool in_objective = false;

  /// Does nothing.
  Steadying() = default;
  Steadying(const Fishery& fishery, double shape)
      : first_year_(fishery.first_year()), log_shape_(std::log(shape)) {
    shares_ = usual_fishing(fishery.catches(), years_with_index(fishery));
  }

  void bind(Claims& claims) {
    const Parameters& parameters = claims.parameters();
    shape_ = parameters.contains("shape") ? parameters.index("shape") : -1;
    const auto state_of = [&](Index year) { return text("state_", first_year_ + year); };
    while (!shares_.empty() && !parameters.contains(state_of(shares_.back().year))) shares_.pop_back();
    if (shares_.empty()) return;
    states_ = parameters.index(state_of(0));
    process_ = parameters.index("process_sd");
    widening_ = claims.has("process_sd") ? 0 : 2 * (usual_process.shape - steadied_process.shape);
  }

  [[nodiscard]] double log_density(const View<double>& theta) const { return add(theta, nullptr, 0); }
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient, double weight) const {
    return add(theta, gradient.data(), weight);
  }

 private:
  /// In a year with an index, the state is log(B/K).
  double add(View<double> theta, double* gradient, double weight) const {
    if (shares_.empty()) return 0;
    const double level = std::log(theta[0] * theta[1]) - (shape_ < 0 ? log_shape_ : std::log(theta[shape_]));
    double sum = widening_ * std::log(theta[process_]);
    double pulls = 0;
    for (const UsualFishing& share : shares_) {
      const double miss = level + theta[states_ + share.year] - share.mean;
      const double pull = -weight * share.precision * miss;
      sum -= share.precision * miss * miss / 2;
      pulls += pull;
      if (gradient != nullptr) gradient[states_ + share.year] += pull;
    }
    if (gradient == nullptr) return sum;
    gradient[process_] += weight * widening_ / theta[process_];
    for (const Index i : {0, 1}) gradient[i] += pulls / theta[i];
    if (shape_ >= 0) gradient[shape_] -= pulls / theta[shape_];
    return sum;
  }

  int first_year_ = 0;
  double log_shape_ = 0;
  /// The two priors on the process error differ by this power of it.
  double widening_ = 0;
  std::vector<UsualFishing> shares_;
  Index states_ = 0, process_ = 0, shape_ = -1;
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

/// The priors of a model whose states are integrated out, as a plan states them. `with_optimum` says that the
/// optimum is of this model too.
inline std::vector<inference::PriorInForce> priors_in_force(const ChainModel& model, const Priors& given,
                                                            bool with_optimum) {
  using inference::Source;
  const ChainOptions& options = model.options();
  const Parameters& parameters = model.parameters();
  const auto is_given = [&](const std::string& name) {
    return std::any_of(given.begin(), given.end(),
                       [&](const Prior<>& p) { return fold(p.name()) == fold(name); });
  };
  std::vector<inference::PriorInForce> others;
  if (options.initial)
    others.push_back({"initial_depletion", *options.initial,
                      is_given("initial_depletion") ? Source::given : Source::usual, true});
  if (options.steadied && !options.continuous) others.push_back(steadying_in_force().back());
  for (const Tie& tie : ties_of(model))
    if (const std::string& first = parameters[tie.first].name; !is_given(first))
      others.push_back({first + (tie.power > 0 ? " × " : " / ") + parameters[tie.second].name,
                        Lognormal{std::exp(tie.prior.mean), tie.prior.sd}, Source::usual, true,
                        tie.power > 0 ? "puts MSY near 0.8 of the largest catch" : ""});
  std::vector<inference::PriorInForce> list = inference::detail::priors_in_force(parameters, given, others);
  for (inference::PriorInForce& prior : list) prior.in_optimum = with_optimum;
  return list;
}

}  // namespace shoal::production::detail
